#include "core/json/json_values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "core/model/forms.hpp"

namespace attune::detail {
namespace {

Value number_from_json(const Json& json, Type type) {
  if (json.is_number_float()) {
    const double number = json.get<double>();
    return convert(type == Type::decimal ? ValueView(Decimal::from_double(number)) : ValueView(number), type);
  }
  if (json.is_binary()) {
    return parse_value(type, std::string(json.get_binary().begin(), json.get_binary().end()));
  }
  return parse_value(type, json.dump());
}

bool has_long_number(const Json& json) {
  return json.is_binary() || (json.is_structured() && std::ranges::any_of(json, has_long_number));
}

// As the library would, which cannot write a number that is kept as its text.
void append_json(std::string& out, const Json& json, int indent, int depth) {
  if (json.is_binary()) {
    out.append(json.get_binary().begin(), json.get_binary().end());
    return;
  }
  if (!json.is_structured() || json.empty()) {
    out += dump_json(json);
    return;
  }
  const auto break_line = [&](int level) {
    out +=
        indent < 0 ? "" : "\n" + std::string(static_cast<std::size_t>(indent) * static_cast<std::size_t>(level), ' ');
  };
  char before = json.is_array() ? '[' : '{';
  for (const auto& member : json.items()) {
    out += std::exchange(before, ',');
    break_line(depth + 1);
    out += json.is_array() ? "" : dump_json(member.key()) + (indent < 0 ? ":" : ": ");
    append_json(out, member.value(), indent, depth + 1);
  }
  break_line(depth);
  out += json.is_array() ? ']' : '}';
}

// A double could name the row beside the one that is meant.
void require_exact_key(const Json& json, const Attribute& attribute, const Value& value) {
  if (attribute.key && is_floating(attribute.type) && json.is_number_integer() &&
      !same(value, json.get<std::int64_t>())) {
    throw Invalid(fmt::format("a {} would round {}", java_name(attribute.type), json.dump()));
  }
}

}  // namespace

void RecordBudget::take(const Class& mapped) {
  taken_ += mapped.attributes.size();
  if (taken_ > most_) {
    throw Invalid(
        fmt::format("the objects in the JSON have more than {} attributes between them, given or not", most_));
  }
}

std::string dump_json(const Json& json, int indent) {
  if (!has_long_number(json)) {
    return json.dump(indent, ' ', false, Json::error_handler_t::replace);
  }
  std::string text;
  append_json(text, json, indent, 0);
  return text;
}

ValueView as_spelt(const ValueView& value, Type type) {
  const auto* number = value.get_if<double>();
  if (type != Type::float32 || number == nullptr || !std::isfinite(*number)) {
    return value;
  }
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.data(), text.data() + text.size(), static_cast<float>(*number)).ptr;
  double respelt = 0;
  std::from_chars(text.data(), end, respelt);
  return respelt;
}

Json value_to_json(const ValueView& value, Type type) {
  if (value.is_null()) {
    return nullptr;
  }
  if (const auto* flag = value.get_if<bool>()) {
    return *flag;
  }
  if (const auto* whole = value.get_if<std::int64_t>()) {
    return *whole;
  }
  if (const auto* number = value.get_if<double>(); number != nullptr && std::isfinite(*number)) {
    return as_spelt(value, type).get<double>();
  }
  return to_text(value);
}

Json value_to_json(const ValueView& value, const Attribute& attribute) {
  if (attribute.form == Form::plain || value.is_null()) {
    return value_to_json(value, attribute.type);
  }
  try {
    return traits_of(attribute.form).is_document ? parse_json(value.get<std::string_view>())
                                                 : value_to_json(shown_value(attribute, value), attribute.type);
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("{}: {}", attribute.name, error.what()));
  }
}

Json row_to_json(const Class& mapped, const Row& row) {
  Json object = Json::object();
  for (const Attribute& attribute : mapped.attributes) {
    if (const ValueView value = row.get(attribute.field); !is_unread(attribute, value)) {
      object[attribute.name] = value_to_json(value, attribute);
    }
  }
  return object;
}

Value value_from_json(const Json& json, Type type) {
  if (json.is_null()) {
    return {};
  }
  if (json.is_string()) {
    return parse_value(type, json.get_ref<const std::string&>());
  }
  if (json.is_boolean() && type == Type::boolean) {
    return json.get<bool>();
  }
  const bool number = json.is_number() || json.is_binary();
  if (number && is_number(type)) {
    return number_from_json(json, type);
  }
  throw Invalid(
      fmt::format("a JSON {} is not a value of type {}", number ? "number" : json.type_name(), java_name(type)));
}

Value value_from_json(const Json& json, const Class& mapped, const Attribute& attribute) {
  try {
    if (traits_of(attribute.form).is_document && !json.is_null()) {
      return dump_json(json);
    }
    if (has_own_text(attribute) && json.is_string()) {
      return value_in_text(attribute, json.get_ref<const std::string&>());
    }
    Value value = value_from_json(json, attribute.type);
    require_exact_key(json, attribute, value);
    return value;
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("{}.{}: {}", mapped.name, attribute.name, error.what()));
  }
}

}  // namespace attune::detail
