#include "cli/commands/generate/class_code.hpp"
#include "cli/commands/generate/cpp_types.hpp"

namespace attune::cli {

void write_enum(Code& code, const ModelNames& all, const EnumNames& names) {
  const Attribute& attribute = *names.attribute;
  const bool as_text = is_text(attribute.type);
  code.line("\nnamespace {} {{", all.space());
  code.line("enum class {} : {} {{", names.name, as_text ? "int" : plain_type(attribute.type));
  for (std::size_t at = 0; at < names.enumerators.size(); ++at) {
    const Value& value = attribute.enumerators[at].value;
    code.line("  {}{},", names.enumerators[at],
              as_text ? "" : " = " + (value == Value(INT64_MIN) ? "INT64_MIN" : to_text(value)));
  }
  code.line("}};\n}}  // namespace {}", all.space());
  code.line("template <>\nstruct attune::Converter<{0}> : attune::typed::EnumAs{1}<{0}> {{",
            all.enum_type(attribute.enum_name), as_text ? "Text" : "Number");
  if (as_text) {
    code.line("  static constexpr std::string_view texts[] = {{");
    for (const Enumerator& enumerator : attribute.enumerators) {
      code.line("{},", string_literal(to_text(enumerator.value), "      "));
    }
    code.line("  }};");
  }
  code.line("}};");
}

}  // namespace attune::cli
