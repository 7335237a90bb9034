// Gives a literal the type of what it is compared with, without changing its value. These throw BadExpression.
#pragma once

#include <optional>
#include <string_view>

#include "attune/model.hpp"
#include "attune/value.hpp"
#include "config/expressions/syntax.hpp"

namespace attune::detail {

// A number that `type` cannot hold, such as 1.5 for an int, stays exact as a decimal. Likewise a date keeps a time.
Value literal_as(const Syntax& literal, Type type);
// The type that a literal has by itself.
// The same, beside an attribute that may have words of its own for its values.
Value literal_for(const Syntax& literal, const Attribute* attribute, Type type);
Type natural_type(const Syntax& literal);
// The literal that a Java expression is, if it is one: -1, 5L, 2.5f, 'x', "text", true, null.
std::optional<Syntax> java_literal(std::string_view java);

bool comparable(Type left, Type right);

}  // namespace attune::detail
