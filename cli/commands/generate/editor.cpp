#include <algorithm>

#include "cli/commands/generate/class_code.hpp"
#include "cli/commands/generate/cpp_types.hpp"

namespace attune::cli {
namespace {

bool has_setter(const Class& mapped, const Attribute& attribute) {
  return attribute.role == Attribute::Role::plain && !attribute.read_only && !attribute.sql.computed &&
         !attribute.version && (!attribute.key || attribute.mutable_key) && mapped.discriminator != attribute.index;
}

// The edits that an attribute allows. Each is also the name of the Editor's member that does it.
std::vector<std::string> edits_of(const Class& mapped, const Attribute& attribute) {
  if (!has_setter(mapped, attribute)) {
    return {};
  }
  std::vector<std::string> edits{"set"};
  if (is_number(attribute.type) && !attribute.key && attribute.form != Form::enumeration) {
    edits.emplace_back("increment");
  }
  if (mapped.business_axis() != nullptr) {
    edits.emplace_back("amend");
  }
  if (attribute.in_place) {
    edits.emplace_back("set_in_place");
  }
  return edits;
}

void write_edits(Code& code, const ModelNames& all, const Class& mapped, const Attribute& attribute, NameScope& scope) {
  const ClassNames& names = all[mapped];
  const std::string& name = names.attributes[attribute.index];
  if (attribute.lazy) {  // an editor has the whole row
    code.line("  {0} {1}() const {{ return attune::typed::read<{0}>(object().row(), {2}); }}",
              accessor_type(all, attribute), name, field_literal(attribute.field));
  } else {
    code.line("  {0} {1}() const {{ return object().{1}(); }}", accessor_type(all, attribute), name);
  }
  for (const std::string& edit : edits_of(mapped, attribute)) {
    const std::string method =
        edit == "set_in_place" ? fmt::format("set {} in place", name) : fmt::format("{} {}", edit, name);
    code.line("  {}& {}(attune::typed::Input<{}> value) {{ Editor::{}({}, value.view()); return *this; }}",
              names.editor, scope.claim(identifier(method)),
              edit == "increment" ? plain_type(all, attribute) : value_type(all, attribute), edit, attribute.index);
  }
}

void write_embedded_edits(Code& code, const ModelNames& all, const Class& mapped, const EmbeddedValue& value,
                          NameScope& scope) {
  const std::string& name = all[mapped].embedded_values.at(value.path);
  const std::string type = all.value_struct_type(value);
  code.line("  {0} {1}() const {{ return object().{1}(); }}", type, name);
  std::vector<const Attribute*> members;
  for (const Attribute& attribute : mapped.attributes) {
    if (lies_within(attribute.embedded_path, value)) {
      members.push_back(&attribute);
    }
  }
  if (members.empty() ||
      !std::ranges::all_of(members, [&](const Attribute* member) { return has_setter(mapped, *member); })) {
    return;
  }
  code.line("  {}& {}(const {}& value) {{", all[mapped].editor, scope.claim(identifier("set " + name)), type);
  code.line("    Editor::set_all({{");
  for (const Attribute* member : members) {
    code.line("        {{{}, attune::typed::view_of(value{})}},", member->index,
              all.member_access(mapped, *member, value.path.size()));
  }
  code.line("    }});");
  code.line("    return *this;");
  code.line("  }}");
}

}  // namespace

void write_editor(Code& code, const ModelNames& all, const Class& mapped) {
  const ClassNames& names = all[mapped];
  NameScope scope = names.members;
  code.line("class {} : public attune::typed::Editor<{}> {{", names.editor, all.object_type(mapped.index));
  code.line(" public:");
  code.line("  using Editor::Editor;");
  code.blank();
  for (const Attribute& attribute : mapped.attributes) {
    write_edits(code, all, mapped, attribute, scope);
  }
  for (const EmbeddedValue& value : mapped.embedded_values) {
    write_embedded_edits(code, all, mapped, value, scope);
  }
  code.line("}};");
}

}  // namespace attune::cli
