#include "core/model/forms.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "attune/converter.hpp"
#include "attune/record.hpp"
#include "core/value/documents.hpp"
#include "core/value/duration_text.hpp"

namespace attune::detail {
namespace {

Value checked_uuid(const Attribute& /*attribute*/, const Value& value) {
  return Uuid(value.get<std::string>()).to_string();
}

Value checked_json(const Attribute& /*attribute*/, const Value& value) {
  require_storable_json(value.get<std::string>());
  return value;
}

Value checked_elements(const Attribute& attribute, const Value& value) {
  return checked_array(value.get<std::string>(), attribute.element);
}

Value checked_enumerator(const Attribute& attribute, const Value& value) {
  if (std::ranges::find(attribute.enumerators, value, &Enumerator::value) == attribute.enumerators.end()) {
    const auto add = [](std::string* out, const Enumerator& known) { *out += attune::to_text(known.value); };
    throw Invalid(fmt::format("'{:.80}' is no {}, whose values are {:.400}", attune::to_text(value),
                              attribute.enum_name, absl::StrJoin(attribute.enumerators, ", ", add)));
  }
  return value;
}

Value enumerator_named(const Attribute& attribute, std::string_view text) {
  const auto found = std::ranges::find(attribute.enumerators, text, &Enumerator::name);
  if (found != attribute.enumerators.end()) {
    return found->value;
  }
  if (text.find_first_of("+-0123456789") != 0) {
    const auto add = [](std::string* out, const Enumerator& known) { *out += known.name; };
    throw Invalid(fmt::format("'{:.80}' is no {}, whose names are {:.400}", text, attribute.enum_name,
                              absl::StrJoin(attribute.enumerators, ", ", add)));
  }
  return parse_value(attribute.type, text);
}

std::string name_of_enumerator(const Attribute& attribute, const ValueView& value) {
  const auto found = std::ranges::find(attribute.enumerators, Value(value), &Enumerator::value);
  return found != attribute.enumerators.end() ? found->name : attune::to_text(value);
}

Value duration_in(const Attribute& /*attribute*/, std::string_view text) { return parse_duration(text); }

std::string text_of_duration(const Attribute& /*attribute*/, const ValueView& value) {
  return duration_text(value.get<std::int64_t>());
}

// In the order of Form. Where a name is empty, the attribute's Type or its other options give it.
constexpr std::array<FormTraits, 7> forms{{
    {},
    {.form = Form::uuid,
     .java_name = "UUID",
     .cpp_type = "attune::Uuid",
     .postgres_type = "uuid",
     .sqlite_type = "text",
     .checked = checked_uuid},
    {.form = Form::enumeration,
     .checked = checked_enumerator,
     .from_text = enumerator_named,
     .to_text = name_of_enumerator},
    {.form = Form::json,
     .java_name = "Json",
     .cpp_type = "attune::JsonText",
     .postgres_type = "jsonb",
     .sqlite_type = "text",
     .is_document = true,
     .is_logged_as_held = false,
     .checked = checked_json},
    {.form = Form::array,
     .sqlite_type = "text",
     .is_document = true,
     .is_logged_as_held = false,
     .checked = checked_elements},
    {.form = Form::duration,
     .java_name = "Duration",
     .type = Type::int64,
     .cpp_type = "attune::Duration",
     .postgres_type = "interval",
     .sqlite_type = "bigint",
     .is_logged_as_held = false,
     .from_text = duration_in,
     .to_text = text_of_duration},
    {.form = Form::sql_text,
     .java_name = "SqlText",
     .postgres_type = "text",
     .sqlite_type = "text",
     .is_logged_as_held = false},
}};

}  // namespace

std::span<const FormTraits> all_forms() { return forms; }
const FormTraits& traits_of(Form form) { return forms.at(static_cast<std::size_t>(form)); }

std::span<const Type> array_element_types() {
  static constexpr std::array types{Type::boolean, Type::int16, Type::int32, Type::int64, Type::float64, Type::string};
  return types;
}

std::string type_name(const Attribute& attribute) {
  if (attribute.form == Form::array) {
    return fmt::format("{}[]", java_name(attribute.element));
  }
  const std::string_view own = traits_of(attribute.form).java_name;
  return std::string(own.empty() ? java_name(attribute.type) : own);
}

bool has_own_text(const Attribute& attribute) {
  return traits_of(attribute.form).to_text != nullptr && !is_text(attribute.type);
}

Value value_in_text(const Attribute& attribute, std::string_view text) {
  return has_own_text(attribute) ? traits_of(attribute.form).from_text(attribute, text)
                                 : parse_value(attribute.type, text);
}

Value shown_value(const Attribute& attribute, const ValueView& value) {
  return has_own_text(attribute) && !value.is_null() ? Value(traits_of(attribute.form).to_text(attribute, value))
                                                     : Value(value);
}

bool is_made_if_left_out(const Attribute& attribute) {
  return attribute.version || attribute.generation.strategy != KeyStrategy::given || attribute.sql.has_default ||
         attribute.sql.computed;
}

bool leaves_to_database(const Record& record, const Attribute& attribute) {
  const bool means_null =
      attribute.nullable && (record.origin.row || std::ranges::count(record.nulls, attribute.index) != 0);
  return attribute.sql.computed ||
         (attribute.sql.has_default && record.values[attribute.index].is_null() && !means_null);
}

void throw_no_enumerator(const ValueView& value) {
  throw Invalid(fmt::format("the enum has no value '{:.80}'; if the database has gained it, add it to the mapping",
                            attune::to_text(value)));
}

}  // namespace attune::detail
