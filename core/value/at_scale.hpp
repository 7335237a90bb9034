// The digits that a decimal shows after the point.
#pragma once

#include "attune/decimal.hpp"

namespace attune::detail {

inline constexpr int any_scale = -1;  // of what is computed from a decimal that has no declared scale

// The same number, with that many digits after the point if it can be, and else with as few as it takes.
inline Decimal at_scale(const Decimal& number, int scale) {
  if (number.scale() == scale) {
    return number;
  }
  const Decimal shortest = number.normalized();
  return shortest.scale() < scale && shortest.whole_digits() + scale <= Decimal::max_digits ? shortest.rounded(scale)
                                                                                            : shortest;
}

inline Decimal rounded_to(const Decimal& number, int scale) {
  return scale == any_scale ? number.normalized() : number.rounded(scale);
}

}  // namespace attune::detail
