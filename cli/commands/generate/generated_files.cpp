#include "cli/commands/generate/generated_files.hpp"

#include <set>
#include <vector>

#include "attune/typed/generated.hpp"
#include "cli/commands/generate/class_code.hpp"
#include "cli/commands/generate/cpp_types.hpp"
#include "core/typed/text_fingerprint.hpp"

namespace attune::cli {
namespace {

using Needs = std::vector<std::vector<bool>>;

void mark_needed(const Model& model, const Class& mapped, std::vector<bool>& needed) {
  const auto mark = [&](std::size_t other) {
    if (!needed[other]) {
      needed[other] = true;
      mark_needed(model, model[other], needed);
    }
  };
  if (mapped.parent) {
    mark(*mapped.parent);
  }
  for (const Relationship& relationship : mapped.relationships) {
    if (relationship.dependent) {
      mark(relationship.target());
    }
  }
}

// For each class, those whose definitions it needs, directly or not: its parent and its dependents.
Needs needs_of(const Model& model) {
  Needs needs(model.classes().size(), std::vector<bool>(model.classes().size()));
  for (const Class& mapped : model.classes()) {
    mark_needed(model, mapped, needs[mapped.index]);
  }
  return needs;
}

Code start_header() {
  Code code;
  code.line("{}", generated_banner);
  code.line("#pragma once");
  code.blank();
  return code;
}

std::string class_header(const ModelNames& all, const Class& mapped, const Needs& needs) {
  Code code = start_header();
  code.line("#include \"common.hpp\"");
  std::vector<bool> included(needs.size());
  for (std::size_t other = 0; other < needs.size(); ++other) {
    included[other] = needs[mapped.index][other] && !needs[other][mapped.index];  // a cycle makes do with declarations
    if (included[other] || mapped.parent == other) {
      code.line("#include \"{}.hpp\"", all[other].object);
    }
  }
  if (!mapped.cpp_header.empty()) {
    code.line("#include \"{}\"", mapped.cpp_header);
  }
  code.blank();
  write_traits(code, all, mapped);
  code.line("\nnamespace {} {{\n", all[mapped].space);
  write_row_class(code, all, mapped);
  code.blank();
  write_data_struct(code, all, mapped, included);
  code.blank();
  write_finder(code, all, mapped);
  if (mapped.transactional) {
    code.blank();
    write_editor(code, all, mapped);
  }
  code.line("\n}}  // namespace {}\n", all[mapped].space);
  write_data_traits(code, all, mapped);
  code.line("\ntemplate <>\nstruct std::hash<{0}> : attune::typed::ObjectHash<{0}> {{}};",
            all.object_type(mapped.index));
  return code.text();
}

std::string common_header(const ModelNames& all, const std::string& version) {
  Code code = start_header();
  code.line("#include \"attune/typed/generated.hpp\"");
  std::set<std::string> headers;
  for (const Class& mapped : all.model().classes()) {
    for (const Attribute& attribute : mapped.attributes) {
      if (!attribute.cpp_header.empty() && headers.insert(attribute.cpp_header).second) {
        code.line("#include \"{}\"", attribute.cpp_header);
      }
    }
  }
  for (const EnumNames& names : all.enums()) {
    write_enum(code, all, names);
  }
  code.blank();
  for (const Class& mapped : all.model().classes()) {
    const ClassNames& names = all[mapped];
    code.line("namespace {} {{ class {}; struct {}; struct {};{} }}", names.space, names.object, names.data,
              names.finder, mapped.transactional ? " class " + names.editor + ";" : "");
  }
  code.line("\nnamespace {} {{\n", all.space());
  code.line("// Named after the generated code, so that objects compiled against another version of it do not link.");
  code.line("inline namespace {} {{\nstd::shared_ptr<const attune::Model> model();\n}}", version);
  for (const ValueStruct& value : all.value_structs()) {
    code.line("\nstruct {} {{", value.name);
    for (const ValueStruct::Member& member : value.members) {
      code.line("  {} {}{{}};", optional_if(member.nullable, member.type), member.name);
    }
    code.line("  friend bool operator==(const {0}&, const {0}&) = default;\n}};", value.name);
  }
  code.line("\n}}  // namespace {}", all.space());
  return code.text();
}

std::string whole_header(const ModelNames& all, const std::string& name) {
  Code code = start_header();
  for (const Class& mapped : all.model().classes()) {
    code.line("#include \"{}/{}.hpp\"", name, all[mapped].object);
  }
  return code.text();
}

std::string model_source(const ModelNames& all, const ModelFiles& files, const std::string& name,
                         const std::string& version) {
  Code code;
  code.line("{}\n#include \"{}.hpp\"\n\n#include \"attune/read_model.hpp\"\n", generated_banner, name);
  code.line("#pragma GCC diagnostic ignored \"-Woverlength-strings\"\n");
  code.line("std::shared_ptr<const attune::Model> {}::{}::model() {{", all.space(), version);
  code.line("  static constexpr const char* files[][2] = {{");
  for (const MappingText& mapping : files.mappings) {
    code.line("    {{\n{},\n{},\n    }},", string_literal(mapping.name, "      "),
              string_literal(mapping.xml, "      "));
  }
  code.line("  }};");
  code.line("  static const std::shared_ptr<const attune::Model> made = [] {{");
  code.line("    std::vector<attune::MappingText> mappings;");
  code.line("    for (const auto& file : files) {{\n      mappings.push_back({{file[0], file[1]}});\n    }}");
  code.line("    return attune::typed::checked_layout(attune::read_mappings(mappings), {:#x}U);",
            typed::layout_fingerprint(all.model()));
  code.line("  }}();\n  return made;\n}}");
  for (const Class& mapped : all.model().classes()) {
    write_relationship_definitions(code, all, mapped);
  }
  return code.text();
}

}  // namespace

std::map<std::filesystem::path, std::string> generated_files(const ModelFiles& files, const std::string& name,
                                                             const std::string& only_space) {
  if (files.model->classes().empty()) {
    throw Invalid("the class lists name no class to generate");
  }
  const ModelNames all(*files.model, only_space);
  const Needs needs = needs_of(*files.model);
  const std::filesystem::path folder = name;
  std::map<std::filesystem::path, std::string> made;
  std::string headers;
  for (const Class& mapped : files.model->classes()) {
    headers += made[folder / (all[mapped].object + ".hpp")] = class_header(all, mapped, needs);
  }
  // Build systems know common.hpp but not the classes' headers, so it has to change whenever one of those does.
  const std::string version = fmt::format("version_{:016x}", detail::text_fingerprint(headers));
  made[folder / "common.hpp"] = common_header(all, version);
  made[name + ".hpp"] = whole_header(all, name);
  made[name + ".cpp"] = model_source(all, files, name, version);
  return made;
}

}  // namespace attune::cli
