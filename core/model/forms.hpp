// What each Form of attribute is, in one table.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "attune/model.hpp"

namespace attune::detail {

struct FormTraits {
  Form form = Form::plain;
  std::string_view java_name;  // as a mapping spells it; for an array, that is its element's and "[]"
  Type type = Type::string;
  std::string_view cpp_type;
  std::string_view postgres_type;
  std::string_view sqlite_type;
  bool is_document = false;  // it is JSON, which is searched instead of compared
  bool is_logged_as_held = true;
  // Each throws Invalid. The first gives a value of the Type in its one spelling; the others are for people's text.
  Value (*checked)(const Attribute&, const Value&) = nullptr;
  Value (*from_text)(const Attribute&, std::string_view) = nullptr;
  std::string (*to_text)(const Attribute&, const ValueView&) = nullptr;
};

std::span<const FormTraits> all_forms();
const FormTraits& traits_of(Form form);
std::span<const Type> array_element_types();
std::string type_name(const Attribute& attribute);  // for a mapping or a message: "int", "UUID", "String[]"

// True if files, JSON and filters have words for its values, which are held as numbers.
bool has_own_text(const Attribute& attribute);
Value value_in_text(const Attribute& attribute, std::string_view text);
Value shown_value(const Attribute& attribute, const ValueView& value);  // those words, or else the value itself

bool is_made_if_left_out(const Attribute& attribute);  // by Attune or the database

}  // namespace attune::detail
