// A type of an application's own.
#pragma once

#include <cstdint>

#include "attune/converter.hpp"

namespace work {

struct Cents {
  std::int64_t count = 0;
  friend bool operator==(const Cents&, const Cents&) = default;
};

}  // namespace work

template <>
struct attune::Converter<work::Cents> {
  using Stored = std::int64_t;
  static Stored to_stored(const work::Cents& cents) { return cents.count; }
  static work::Cents from_stored(Stored count) { return {count}; }
};
