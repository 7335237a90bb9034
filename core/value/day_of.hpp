// The day of a timestamp. Unlike std::chrono::floor, it does not overflow at the earliest one.
#pragma once

#include "attune/value.hpp"

namespace attune::detail {

inline TimeOfDay time_of(Timestamp time) {
  constexpr std::chrono::microseconds day = std::chrono::days(1);
  return {(time.time_since_epoch() % day + day) % day};
}

inline Date day_of(Timestamp time) {
  const auto whole_days = std::chrono::time_point_cast<std::chrono::days>(time);
  return whole_days > time ? whole_days - std::chrono::days(1) : whole_days;
}

}  // namespace attune::detail
