#include <fmt/core.h>
#include <pugixml.hpp>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <memory>
#include <sstream>

#include "attune/read_model.hpp"
#include "cli/commands/introspect/inferred_class.hpp"
#include "cli/common/arguments.hpp"
#include "cli/program/command.hpp"
#include "core/topology/names.hpp"

namespace attune::cli {
namespace {

struct IntrospectArguments {
  std::string url;
  std::string out;
  std::string schema;
  std::string package = "app";
};

std::string xml_text(const pugi::xml_document& document) {
  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

MappingText mapping_of(const InferredClass& inferred, const std::string& package) {
  pugi::xml_document document;
  pugi::xml_node root = document.append_child("MithraObject");
  root.append_attribute("objectType") = inferred.writable ? "transactional" : "read-only";
  root.append_child("PackageName").text() = package.c_str();
  root.append_child("ClassName").text() = inferred.name.c_str();
  root.append_child("DefaultTable").text() = inferred.mapped_table.c_str();
  for (const auto* elements : {&inferred.attributes, &inferred.relationships, &inferred.indices}) {
    for (const InferredElement& element : *elements) {
      pugi::xml_node node = root.append_child(element.tag.c_str());
      for (const auto& [name, value] : element.attributes) {
        node.append_attribute(name.c_str()) = value.c_str();
      }
      if (!element.body.empty()) {
        node.text() = element.body.c_str();
      }
    }
  }
  return {inferred.name + ".xml", xml_text(document)};
}

MappingText class_list_of(const std::vector<InferredClass>& classes) {
  pugi::xml_document document;
  pugi::xml_node root = document.append_child("Mithra");
  for (const InferredClass& inferred : classes) {
    root.append_child("MithraObjectResource").append_attribute("name") = inferred.name.c_str();
  }
  return {std::string(class_list_name) + ".xml", xml_text(document)};
}

// People edit these files, so none is overwritten with something else.
void write_new_files(const std::filesystem::path& folder, const std::vector<MappingText>& files) {
  for (const MappingText& file : files) {
    std::ifstream existing(folder / file.name, std::ios::binary);
    if (existing && std::string(std::istreambuf_iterator<char>(existing), {}) != file.xml) {
      throw Invalid(fmt::format("{} exists and differs, so nothing was written; choose another --out",
                                (folder / file.name).string()));
    }
  }
  std::filesystem::create_directories(folder);
  for (const MappingText& file : files) {
    if (std::ofstream out(folder / file.name, std::ios::binary); !(out << file.xml).flush()) {
      throw Error("cannot write " + (folder / file.name).string());
    }
  }
}

Exit run_introspect(const IntrospectArguments& arguments) {
  const Dialect dialect = dialect_of_argument(arguments.url);
  if (dialect == Dialect::sqlite && !arguments.schema.empty()) {
    throw BadUsage("a SQLite file has no schemas");
  }
  const std::unique_ptr<Connection> connection = connect(arguments.url, {.read_only = true});
  const std::vector<detail::CatalogTable> tables = detail::read_catalog(
      *connection, detail::list_tables(*connection, detail::stored_name(dialect, arguments.schema)));
  const Inference inference = infer_classes(dialect, tables);
  for (const std::string& note : inference.notes) {
    fmt::print(stderr, "warning: {}\n", note);
  }
  if (inference.classes.empty()) {
    throw Invalid(without_password(arguments.url) + " has no table that can be mapped");
  }
  std::vector<MappingText> files;
  files.reserve(inference.classes.size() + 1);
  for (const InferredClass& inferred : inference.classes) {
    files.push_back(mapping_of(inferred, arguments.package));
  }
  read_mappings(files);  // which refuses a bad package name before anything is written
  files.push_back(class_list_of(inference.classes));
  write_new_files(arguments.out, files);
  fmt::print("{}\n", (std::filesystem::path(arguments.out) / files.back().name).string());
  return Exit::success;
}

}  // namespace

void declare_introspect(Command& program) {
  const auto arguments = std::make_shared<IntrospectArguments>();
  Command command = program.subcommand("introspect", "Writes mappings and a class list for an existing database",
                                       "attune introspect --db sqlite:bank.db --out model --package bank");
  command.option("--db", arguments->url, "The database").required().shown_as("URL");
  command.option("--out", arguments->out, "The folder for the files").required().shown_as("DIR");
  command.option("--schema", arguments->schema, "A PostgreSQL schema other than the connection's default");
  command.option("--package", arguments->package, "The package of the classes");
  command.run([arguments] { return run_introspect(*arguments); });
}

}  // namespace attune::cli
