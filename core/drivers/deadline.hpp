// When to stop waiting for a database.
#pragma once

#include <chrono>

namespace attune::detail {

using DriverClock = std::chrono::steady_clock;
using DriverDeadline = DriverClock::time_point;

inline constexpr DriverDeadline no_deadline = DriverDeadline::max();

// A time-out of 0 is none.
inline DriverDeadline deadline_after(std::chrono::milliseconds timeout) {
  constexpr std::chrono::years longest(1);
  return timeout.count() <= 0 || timeout > longest ? no_deadline : DriverClock::now() + timeout;
}

inline bool has_passed(DriverDeadline deadline) { return deadline != no_deadline && DriverClock::now() >= deadline; }

}  // namespace attune::detail
