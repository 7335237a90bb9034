// The clock that leases are measured on. It is never compared between machines.
#pragma once

#include <chrono>
#include <ctime>

namespace attune::detail {

using Instant = std::chrono::steady_clock::time_point;

// At most one kernel tick behind steady_clock, and several times cheaper to read.
inline Instant coarse_now() {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &time);
  return Instant(std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec));
}

}  // namespace attune::detail
