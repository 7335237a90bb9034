#include "cli/commands/validate/mapping_edits.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <pugixml.hpp>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <map>

namespace attune::cli {
namespace {

namespace fs = std::filesystem;

std::string read_bytes(const std::string& file) {
  std::ifstream in(file, std::ios::binary);
  if (!in) {
    throw BadFile({{{file}, "cannot be read"}});
  }
  return {std::istreambuf_iterator<char>(in), {}};
}

// Through a copy, so that a full disk cannot leave half a file.
void replace_bytes(const std::string& file, const std::string& bytes) {
  const fs::path real = fs::canonical(file);
  const fs::path copy = real.string() + ".attune-new";
  std::ofstream out(copy, std::ios::binary);
  out << bytes;
  out.close();
  if (!out) {
    std::error_code ignored;
    fs::remove(copy, ignored);
    throw Error(fmt::format("cannot write {}", copy.string()));
  }
  fs::permissions(copy, fs::status(real).permissions());
  fs::rename(copy, real);
}

// Where the name of the element that maps the column starts. Reading as UTF-8 keeps offsets in bytes.
std::size_t find_element(const std::string& xml, const MappingEdit& edit) {
  pugi::xml_document document;
  document.load_buffer(xml.data(), xml.size(), pugi::parse_default, pugi::encoding_utf8);
  const pugi::xml_node element = document.find_node([&](pugi::xml_node node) {
    std::string column = node.attribute("columnName").value();
    absl::RemoveExtraAsciiWhitespace(&column);
    return column == edit.column;
  });
  if (element.empty()) {
    throw Invalid(
        to_text(Problem{edit.location, fmt::format("cannot edit the element that maps {}; set {}=\"{}\" by hand",
                                                   edit.column, edit.name, edit.value)}));
  }
  return static_cast<std::size_t>(element.offset_debug());
}

// The tag is well-formed, so each attribute is a name, an equals sign and a quoted value.
void set_attribute(std::string& xml, const MappingEdit& edit) {
  constexpr const char* blanks = " \t\r\n";
  std::size_t end = xml.find_first_of(blanks, find_element(xml, edit));
  char quote = '"';
  for (std::size_t name = xml.find_first_not_of(blanks, end); xml[name] != '>' && xml[name] != '/';
       name = xml.find_first_not_of(blanks, end)) {
    const std::size_t open = xml.find_first_of("\"'", name);
    quote = xml[open];
    end = xml.find(quote, open + 1) + 1;
    if (xml.compare(name, xml.find_first_of("= \t\r\n", name) - name, edit.name) == 0) {
      xml.replace(open + 1, end - open - 2, edit.value);
      return;
    }
  }
  xml.insert(end, fmt::format(" {0}={1}{2}{1}", edit.name, quote, edit.value));
}

}  // namespace

void apply_mapping_edits(std::span<const MappingEdit> edits, FunctionRef<void()> verify) {
  std::map<std::string, std::string> edited;
  for (const MappingEdit& edit : edits) {
    const auto [file, is_new] = edited.try_emplace(edit.location.file);
    if (is_new) {
      file->second = read_bytes(file->first);
    }
    set_attribute(file->second, edit);
  }
  std::map<std::string, std::string> replaced;
  try {
    for (const auto& [file, bytes] : edited) {
      std::string original = read_bytes(file);
      replace_bytes(file, bytes);
      replaced[file] = std::move(original);
    }
    verify();
  } catch (...) {
    for (const auto& [file, bytes] : replaced) {
      replace_bytes(file, bytes);
    }
    throw;
  }
}

}  // namespace attune::cli
