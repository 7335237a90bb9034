#include "core/json/json_values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <vector>

namespace attune::detail {
namespace {

class ExactJsonBuilder final : public nlohmann::json_sax<Json> {
 public:
  explicit ExactJsonBuilder(Json& root) : root_(root) {}

  bool null() override { return add(nullptr); }
  bool boolean(bool value) override { return add(value); }
  bool number_integer(number_integer_t value) override { return add(value); }
  bool number_unsigned(number_unsigned_t value) override { return add(value); }
  bool number_float(number_float_t value, const string_t& text) override {
    const auto digits = std::ranges::count_if(text, [](char c) { return c >= '0' && c <= '9'; });
    if (digits <= std::numeric_limits<double>::digits10) {
      return add(value);
    }
    return add(Json::binary({text.begin(), text.end()}));
  }
  bool string(string_t& value) override { return add(std::move(value)); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Json::object()); }
  bool start_array(std::size_t /*size*/) override { return open(Json::array()); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool key(string_t& name) override {
    key_ = std::move(name);
    return true;
  }
  bool parse_error(std::size_t position, const std::string& /*token*/, const Json::exception& error) override {
    const std::string_view what = error.what();
    const std::size_t cause = what.find("- ");
    throw Invalid(fmt::format("not valid JSON at byte {}: {}", position,
                              cause == std::string_view::npos ? what : what.substr(cause + 2)));
  }

 private:
  static constexpr std::size_t max_depth = 100;

  Json& place(Json value) {
    if (open_.empty()) {
      return root_ = std::move(value);
    }
    Json& parent = *open_.back();
    return parent.is_array() ? parent.emplace_back(std::move(value)) : parent[key_] = std::move(value);
  }
  bool add(Json value) {
    place(std::move(value));
    return true;
  }
  bool open(Json container) {
    if (open_.size() == max_depth) {
      throw Invalid(fmt::format("the JSON is nested more than {} deep", max_depth));
    }
    open_.push_back(&place(std::move(container)));
    return true;
  }
  bool close() {
    open_.pop_back();
    return true;
  }

  Json& root_;
  std::vector<Json*> open_;
  std::string key_;
};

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

Json parse_json(std::string_view text) {
  Json root;
  ExactJsonBuilder builder(root);
  Json::sax_parse(text, &builder);
  return root;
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
