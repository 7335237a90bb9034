// A value of each type, for where a row needs one that nobody will read.
#pragma once

#include "attune/value.hpp"

namespace attune::detail {

inline Value zero_of(Type type) {
  switch (type) {
    case Type::boolean:
      return false;
    case Type::character:
    case Type::string:
      return "";
    case Type::date:
    case Type::timestamp:
      return convert(Date(), type);
    case Type::time:
      return TimeOfDay();
    case Type::bytes:
      return Bytes();
    default:
      return convert(0, type);
  }
}

}  // namespace attune::detail
