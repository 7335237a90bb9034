// Whether a value is held as a type's values are, whatever its size. False for null.
#pragma once

#include "attune/value.hpp"

namespace attune::detail {

inline bool is_of_type(const ValueView& value, Type type) {
  switch (type) {
    case Type::boolean:
      return value.get_if<bool>() != nullptr;
    case Type::float32:
    case Type::float64:
      return value.get_if<double>() != nullptr;
    case Type::decimal:
      return value.get_if<Decimal>() != nullptr;
    case Type::character:
    case Type::string:
      return value.get_if<std::string_view>() != nullptr;
    case Type::date:
      return value.get_if<Date>() != nullptr;
    case Type::time:
      return value.get_if<TimeOfDay>() != nullptr;
    case Type::timestamp:
      return value.get_if<Timestamp>() != nullptr;
    case Type::bytes:
      return value.get_if<BytesView>() != nullptr;
    default:
      return value.get_if<std::int64_t>() != nullptr;
  }
}

}  // namespace attune::detail
