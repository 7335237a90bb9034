#include "config/expressions/literals.hpp"

#include <absl/strings/numbers.h>

#include <array>
#include <cstdint>
#include <utility>

#include "config/files/findings.hpp"
#include "core/filter/typing.hpp"
#include "core/model/forms.hpp"

namespace attune::detail {
namespace {

Value number_as(const std::string& text, Type type) {
  if (!is_integer(type)) {
    return parse_value(type, text);
  }
  std::int64_t whole = 0;
  if (absl::SimpleAtoi(text, &whole)) {
    return whole;
  }
  const Decimal exact = Decimal(text).normalized();
  return absl::SimpleAtoi(exact.to_string(), &whole) ? Value(whole) : Value(exact);
}

Value quoted_as(const std::string& text, Type type) {
  if (is_text(type)) {
    return text;
  }
  if (is_number(type)) {
    return number_as(text, type);
  }
  const bool has_time = type == Type::date && text.find(':') != std::string::npos;
  return parse_value(has_time ? Type::timestamp : type, text);
}

constexpr std::array<std::pair<std::string_view, std::string_view>, 10> java_library_numbers{{
    {"Byte.MIN_VALUE", "-128"},
    {"Byte.MAX_VALUE", "127"},
    {"Short.MIN_VALUE", "-32768"},
    {"Short.MAX_VALUE", "32767"},
    {"Integer.MIN_VALUE", "-2147483648"},
    {"Integer.MAX_VALUE", "2147483647"},
    {"Long.MIN_VALUE", "-9223372036854775808"},
    {"Long.MAX_VALUE", "9223372036854775807"},
    {"Float.NaN", "\"NaN\""},
    {"Double.NaN", "\"NaN\""},
}};

}  // namespace

Value literal_as(const Syntax& literal, Type type) {
  try {
    if (literal.kind == Syntax::Kind::null) {
      return {};
    }
    if (literal.kind == Syntax::Kind::text) {
      return quoted_as(literal.text, type);
    }
    if (literal.kind == Syntax::Kind::number && is_number(type)) {
      return number_as(literal.text, type);
    }
    if (literal.kind == Syntax::Kind::boolean && type == Type::boolean) {
      return literal.text == "true";
    }
  } catch (const Invalid& error) {
    throw BadExpression(literal.offset, error.what());
  }
  if (!literal.is_literal() || literal.kind == Syntax::Kind::braces) {
    throw BadExpression(literal.offset, "expected a number, quoted text, true or false");
  }
  const char* remedy = type == Type::boolean ? "; write true or false" : is_number(type) ? "" : "; put it in quotes";
  throw BadExpression(literal.offset, fmt::format("{} is no {}{}", cited(literal.text), java_name(type), remedy));
}

Value literal_for(const Syntax& literal, const Attribute* attribute, Type type) {
  if (attribute == nullptr || !has_own_text(*attribute) || literal.kind != Syntax::Kind::text) {
    return literal_as(literal, type);
  }
  try {
    return value_in_text(*attribute, literal.text);
  } catch (const Invalid& error) {
    throw BadExpression(literal.offset, error.what());
  }
}

Type natural_type(const Syntax& literal) {
  if (literal.kind == Syntax::Kind::number) {
    std::int64_t whole = 0;
    return absl::SimpleAtoi(literal.text, &whole) ? Type::int64 : Type::decimal;
  }
  return literal.kind == Syntax::Kind::boolean ? Type::boolean : Type::string;
}

std::optional<Syntax> java_literal(std::string_view java) {
  for (const auto& [name, spelling] : java_library_numbers) {
    java = java == name ? spelling : java;
  }
  const bool suffixed = java.size() > 1 && std::string_view("lLfFdD").find(java.back()) != std::string_view::npos &&
                        java.find_first_not_of("+-0123456789.eE") == java.size() - 1 &&
                        java.find_first_of("0123456789") != std::string_view::npos && java.find_first_of("eE") != 0;
  java.remove_suffix(suffixed ? 1 : 0);
  try {
    Syntax parsed = parse_expression(java, SingleQuotes::java);
    return parsed.is_literal() && parsed.kind != Syntax::Kind::braces ? std::optional(std::move(parsed)) : std::nullopt;
  } catch (const BadExpression&) {
    return std::nullopt;  // Java has much that this grammar lacks
  }
}

bool comparable(Type left, Type right) {
  return left == right || (is_number(left) && is_number(right)) || (is_text(left) && is_text(right)) ||
         (is_moment(left) && is_moment(right));
}

}  // namespace attune::detail
