#include <algorithm>

#include "cli/commands/generate/class_code.hpp"
#include "cli/commands/generate/cpp_types.hpp"

namespace attune::cli {
namespace {

std::string base_of(const ModelNames& all, const Class& mapped) {
  if (mapped.parent) {
    return all.object_type(*mapped.parent);
  }
  const bool keeps_dates = std::ranges::any_of(all.model().with_descendants(mapped), &Class::is_dated);
  return fmt::format("attune::typed::Object<{}, {}>", all[mapped].object, keeps_dates);
}

void write_accessor(Code& code, const ModelNames& all, const Class& mapped, const Attribute& attribute,
                    NameScope& scope) {
  const std::string& name = all[mapped].attributes[attribute.index];
  const std::string type = accessor_type(all, attribute);
  const std::string field = field_literal(attribute.field);
  if (attribute.lazy) {
    code.line(
        "  {0} {1}(attune::Session& session) const {{ return attune::typed::read_lazy<{0}>(session, *this, {2}); }}",
        type, name, attribute.index);
    return;
  }
  if (attribute.default_if_null.is_null()) {
    code.line("  {0} {1}() const {{ return attune::typed::read<{0}>(row(), {2}); }}", type, name, field);
  } else {
    code.line("  {0} {1}() const {{ return attune::typed::read_or_default<{0}, {2}>(row(), {3}, {4}); }}", type, name,
              all[mapped].object, field, attribute.index);
    code.line("  bool {}() const {{ return row().is_null({}); }}", scope.claim(name + "_is_null"), field);
  }
  if (attribute.type == Type::string || attribute.type == Type::bytes) {
    const std::string view = attribute.type == Type::string ? "std::string_view" : "attune::BytesView";
    code.line("  {0} {1}() const {{ return attune::typed::read<{0}>(row(), {2}); }}",
              optional_if(can_be_null(attribute), view), scope.claim(name + "_view"), field);
  }
}

void write_embedded_accessor(Code& code, const ModelNames& all, const Class& mapped, const EmbeddedValue& value) {
  code.line("  {} {}() const {{", all.value_struct_type(value), all[mapped].embedded_values.at(value.path));
  code.line("    {} value;", all.value_struct_type(value));
  for (const Attribute& attribute : mapped.attributes) {
    if (lies_within(attribute.embedded_path, value)) {
      code.line("    value{} = this->{}();", all.member_access(mapped, attribute, value.path.size()),
                all[mapped].attributes[attribute.index]);
    }
  }
  code.line("    return value;");
  code.line("  }}");
}

// `owner` is empty in the class, and qualifies the name outside it.
std::string relationship_signature(const ModelNames& all, const Class& mapped, std::size_t index,
                                   const std::string& owner) {
  const Relationship& relationship = mapped.relationships[index];
  const std::string parameters = parameter_code(all[mapped], relationship).declared;
  return fmt::format("{}<{}> {}{}(attune::Session& session{}{}) const",
                     relationship.to_many() ? "attune::List" : "std::optional", all.object_type(relationship.target()),
                     owner, all[mapped].relationships[index], parameters.empty() ? "" : ", ", parameters);
}

}  // namespace

ParameterCode parameter_code(const ClassNames& names, const Relationship& relationship) {
  NameScope scope = names.members;
  scope.claim("session");
  ParameterCode code;
  for (const RelationshipParameter& parameter : relationship.parameters) {
    const char* comma = code.declared.empty() ? "" : ", ";
    const std::string name = scope.claim(snake_case(parameter.name));
    code.declared += fmt::format("{}const {}<{}>& {}", comma, parameter.is_set ? "std::vector" : "attune::typed::Input",
                                 plain_type(parameter.type), name);
    code.arguments += comma + name;
  }
  code.arguments = "attune::typed::arguments(" + code.arguments + ")";
  return code;
}

// A subclass declares what it inherits again, because its mapping may have changed how that is read.
void write_row_class(Code& code, const ModelNames& all, const Class& mapped) {
  const ClassNames& names = all[mapped];
  NameScope scope = names.members;
  code.line("class {} : public {}{} {{", names.object, base_of(all, mapped),
            mapped.cpp_methods.empty() ? "" : fmt::format(", public {}<{}>", mapped.cpp_methods, names.object));
  code.line(" public:");
  code.line("  explicit {}(attune::typed::Stored&& stored) : {}(std::move(stored)) {{}}", names.object,
            base_of(all, mapped));
  code.blank();
  for (const Attribute& attribute : mapped.attributes) {
    write_accessor(code, all, mapped, attribute, scope);
  }
  for (const EmbeddedValue& value : mapped.embedded_values) {
    write_embedded_accessor(code, all, mapped, value);
  }
  for (std::size_t index = 0; index < mapped.relationships.size(); ++index) {
    code.line("  {};", relationship_signature(all, mapped, index, ""));
  }
  code.line("}};");
}

void write_relationship_definitions(Code& code, const ModelNames& all, const Class& mapped) {
  const std::string owner = all[mapped].space + "::" + all[mapped].object + "::";
  for (std::size_t index = 0; index < mapped.relationships.size(); ++index) {
    const Relationship& relationship = mapped.relationships[index];
    const std::string arguments =
        relationship.parameters.empty() ? "" : ", " + parameter_code(all[mapped], relationship).arguments + ".words()";
    code.blank();
    code.line("{} {{", relationship_signature(all, mapped, index, owner));
    code.line("  return attune::typed::follow<{}, {}>(session, *this, {}{});", all.object_type(relationship.target()),
              relationship.to_many(), index, arguments);
    code.line("}}");
  }
}

}  // namespace attune::cli
