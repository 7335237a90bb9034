#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <array>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <map>
#include <memory>
#include <optional>

#include "cli/commands/introspect/update.hpp"
#include "cli/common/arguments.hpp"
#include "cli/common/terminal_text.hpp"
#include "cli/program/command.hpp"
#include "core/topology/names.hpp"

namespace attune::cli {
namespace {

struct IntrospectArguments {
  std::string url;
  std::string out;
  std::string schema;
  std::string package;
  std::string types;
  bool update = false;
};

std::optional<std::string> contents_of(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  return file ? std::optional(std::string(std::istreambuf_iterator<char>(file), {})) : std::nullopt;
}

// Each takes its place whole, so that a full disk loses no edit.
void write_files(const std::filesystem::path& folder, const std::vector<MappingText>& files) {
  std::filesystem::create_directories(folder);
  const auto draft_of = [&](const MappingText& file) { return folder / (file.name + ".new"); };
  for (const MappingText& file : files) {
    if (std::ofstream out(draft_of(file), std::ios::binary); !(out << file.xml).flush()) {
      throw Error("cannot write " + (folder / file.name).string());
    }
  }
  for (const MappingText& file : files) {
    std::filesystem::rename(draft_of(file), folder / file.name);
  }
}

// People edit these files, so none is overwritten with something else.
std::vector<MappingText> new_files(const IntrospectArguments& arguments, const Inference& inference) {
  std::vector<MappingText> files;
  files.reserve(inference.classes.size() + 2);
  for (const InferredClass& inferred : inference.classes) {
    files.push_back(mapping_of(inferred, arguments.package));
  }
  read_mappings(files);  // which refuses a bad package name before anything is written
  files.push_back(class_list_of(inference));
  for (const MappingText& file : files) {
    const std::filesystem::path path = std::filesystem::path(arguments.out) / file.name;
    if (contents_of(path).value_or(file.xml) != file.xml) {
      throw Invalid(
          fmt::format("{} exists and differs, so nothing was written; use --update, or another --out", path.string()));
    }
  }
  return files;
}

void require_sound(const ModelFiles& earlier, const std::vector<MappingText>& changed) {
  std::map<std::string, MappingText> all;
  for (const auto* files : {&earlier.mappings, &changed}) {
    for (const MappingText& file : *files) {
      all[std::filesystem::path(file.name).filename().string()] = file;
    }
  }
  all.erase(std::string(class_list_name) + ".xml");
  std::vector<MappingText> texts;
  texts.reserve(all.size());
  for (const auto& [name, file] : all) {
    texts.push_back(file);
  }
  try {
    read_mappings(texts);
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("the updated mappings would not be valid, so nothing was written:\n{}", error.what()));
  }
}

void load_record(pugi::xml_document& record, const std::filesystem::path& path) {
  if (std::filesystem::exists(path) &&
      (!record.load_file(path.c_str()) ||
       std::string_view(record.document_element().attribute("format").value()) != record_format)) {
    throw Invalid(
        fmt::format("{} is damaged or not of format {}; remove it to update without it", path.string(), record_format));
  }
}

Exit run_introspect(IntrospectArguments arguments) {
  const Dialect dialect = dialect_of_argument(arguments.url);
  if (dialect == Dialect::sqlite && !arguments.schema.empty()) {
    throw BadUsage("a SQLite file has no schemas");
  }
  const std::filesystem::path folder = arguments.out;
  const std::array class_list{folder / (std::string(class_list_name) + ".xml")};
  ModelFiles earlier;
  pugi::xml_document last_record;
  if (arguments.update) {
    earlier = read_model(class_list);
    load_record(last_record, folder / record_name);
  }
  if (arguments.package.empty()) {
    arguments.package =
        earlier.model && !earlier.model->classes().empty() ? earlier.model->classes().front().package : "app";
  }
  const bool native_types = (arguments.types.empty() ? last_record.document_element().attribute("types").value()
                                                     : arguments.types) == std::string("native");

  const std::unique_ptr<Connection> connection = connect(arguments.url, {.read_only = true});
  const std::vector<detail::CatalogTable> tables = detail::read_catalog(
      *connection, detail::list_tables(*connection, detail::stored_name(dialect, arguments.schema)));
  Inference inference = infer_classes(*connection, tables, {native_types, earlier.model.get()});
  const absl::Cleanup tell = [&] {
    for (const std::string& note : inference.notes) {
      fmt::print(stderr, "warning: {}\n", without_controls(note));
    }
  };
  if (inference.classes.empty()) {
    throw Invalid(without_password(arguments.url) + " has no table that can be mapped");
  }
  pugi::xml_document record;
  write_record(record, inference, arguments.package, native_types);
  std::vector<MappingText> files;
  if (arguments.update) {
    files = updated_files({folder, dialect, arguments.package, earlier.model.get(), last_record.document_element(),
                           record.document_element()},
                          inference);
    require_sound(earlier, files);
  } else {
    files = new_files(arguments, inference);
  }
  files.push_back({record_name, document_text(record)});
  write_files(folder, files);
  fmt::print("{}\n", class_list.front().string());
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
  command.option("--package", arguments->package, "The package of the classes; by default app");
  command
      .option("--types", arguments->types,
              "With native, UUIDs, enums and JSON have types of their own instead of String")
      .one_of({"plain", "native"});
  command.flag("--update", arguments->update, "Brings the mappings in the folder up to date, and keeps their edits");
  command.run([arguments] { return run_introspect(*arguments); });
}

}  // namespace attune::cli
