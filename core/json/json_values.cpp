#include "core/json/json_values.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>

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

}  // namespace

void RecordBudget::take(const Class& mapped) {
  taken_ += mapped.attributes.size();
  if (taken_ > most_) {
    throw Invalid(
        fmt::format("the objects in the JSON have more than {} attributes between them, given or not", most_));
  }
}

std::string dump_json(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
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

Json row_to_json(const Class& mapped, const Row& row) {
  Json object = Json::object();
  for (const Attribute& attribute : mapped.attributes) {
    object[attribute.name] = value_to_json(row.get(attribute.field), attribute.type);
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
    return value_from_json(json, attribute.type);
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("{}.{}: {}", mapped.name, attribute.name, error.what()));
  }
}

}  // namespace attune::detail
