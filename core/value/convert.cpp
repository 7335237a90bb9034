#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "attune/error.hpp"
#include "attune/value.hpp"
#include "core/value/day_of.hpp"

namespace attune {
namespace {

std::optional<std::int64_t> whole_number(const ValueView& value) {
  if (const auto* integer = value.get_if<std::int64_t>()) {
    return *integer;
  }
  if (const auto* real = value.get_if<double>();
      real != nullptr && *real >= -0x1p63 && *real < 0x1p63 && std::trunc(*real) == *real) {
    return static_cast<std::int64_t>(*real);
  }
  if (const auto* decimal = value.get_if<Decimal>()) {
    const Decimal plain = decimal->normalized();
    if (const auto integer = static_cast<std::int64_t>(plain.digits());
        plain.scale() == 0 && integer == plain.digits()) {
      return integer;
    }
  }
  return std::nullopt;
}

template <class Integer>
std::optional<Value> as_integer(const ValueView& value) {
  const auto whole = whole_number(value);
  return whole && std::in_range<Integer>(*whole) ? std::optional<Value>(*whole) : std::nullopt;
}

std::optional<Value> as_floating(const ValueView& value, Type type) {
  double real = 0;
  if (const auto* integer = value.get_if<std::int64_t>()) {
    real = static_cast<double>(*integer);
  } else if (const auto* decimal = value.get_if<Decimal>()) {
    real = decimal->to_double();
  } else if (const auto* held = value.get_if<double>()) {
    real = *held;
  } else {
    return std::nullopt;
  }
  constexpr double rounds_to_float_infinity = 0x1.ffffffp127;
  if (type == Type::float32 && std::isfinite(real) && std::abs(real) >= rounds_to_float_infinity) {
    return std::nullopt;
  }
  return type == Type::float32 ? static_cast<double>(static_cast<float>(real)) : real;
}

std::optional<Value> as_decimal(const ValueView& value) {
  if (const auto* integer = value.get_if<std::int64_t>()) {
    return Decimal(*integer);
  }
  if (const auto* real = value.get_if<double>(); real != nullptr && std::isfinite(*real)) {
    return Decimal::from_double(*real);
  }
  return value.get_if<Decimal>() != nullptr ? std::optional<Value>(value) : std::nullopt;
}

std::optional<Value> as_moment(const ValueView& value, Type type) {
  if (const auto* date = value.get_if<Date>()) {
    return type == Type::date ? Value(*date) : Value(Timestamp(*date));
  }
  const auto* time = value.get_if<Timestamp>();
  if (time == nullptr) {
    return std::nullopt;
  }
  if (type == Type::timestamp) {
    return *time;
  }
  return detail::time_of(*time) == TimeOfDay() ? std::optional<Value>(detail::day_of(*time)) : std::nullopt;
}

template <class T>
std::optional<Value> only_if(const ValueView& value) {
  return value.get_if<T>() != nullptr ? std::optional<Value>(value) : std::nullopt;
}

std::optional<Value> try_convert(const ValueView& value, Type type) {
  switch (type) {
    case Type::boolean:
      return only_if<bool>(value);
    case Type::int8:
      return as_integer<std::int8_t>(value);
    case Type::int16:
      return as_integer<std::int16_t>(value);
    case Type::int32:
      return as_integer<std::int32_t>(value);
    case Type::int64:
      return as_integer<std::int64_t>(value);
    case Type::float32:
    case Type::float64:
      return as_floating(value, type);
    case Type::decimal:
      return as_decimal(value);
    case Type::character:
    case Type::string:
      return only_if<std::string_view>(value);
    case Type::date:
    case Type::timestamp:
      return as_moment(value, type);
    case Type::time:
      return only_if<TimeOfDay>(value);
    case Type::bytes:
      return only_if<BytesView>(value);
  }
  return std::nullopt;
}

}  // namespace

Value convert(const ValueView& value, Type type) {
  if (value.is_null()) {
    return {};
  }
  if (auto converted = try_convert(value, type)) {
    return std::move(*converted);
  }
  if (const auto* text = value.get_if<std::string_view>()) {
    throw Invalid(fmt::format("the text '{:.80}' does not fit the type {}", *text, java_name(type)));
  }
  throw Invalid(fmt::format("{:.80} does not fit the type {}", to_text(value), java_name(type)));
}

}  // namespace attune
