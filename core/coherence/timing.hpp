// How long a lease is trusted and waited for, and how retries are spread out.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <random>

#include "core/coherence/clock.hpp"

namespace attune::detail {

using Duration = Instant::duration;

inline constexpr Instant long_ago{};
inline constexpr Instant never = Instant::max();

// Any clock may run up to 1% fast or slow. The holder of a lease stops early by twice that, and by how far its coarse
// clock can lag; whoever waits for a lease to end waits longer. So in true time: held < lease < waited.
constexpr Duration time_to_hold(Duration lease, Duration clock_lag) { return lease - lease / 50 - clock_lag; }
constexpr Duration time_to_outwait(Duration lease) { return lease + lease / 50; }

class Jitter {
 public:
  explicit Jitter(std::uint32_t seed) : random_(seed) {}

  // Between half of `longest` and all of it.
  Duration up_to(Duration longest) { return longest - longest / 2048 * static_cast<int>(random_() % 1024); }

 private:
  std::minstd_rand random_;
};

// Delays that double from 50 ms to two leases, but to no less than half a second and no more than five.
class Backoff {
 public:
  explicit Backoff(std::uint32_t seed) : jitter_(seed) {}

  Duration next(Duration lease) {
    const auto longest = std::clamp<Duration>(2 * lease, std::chrono::milliseconds(500), std::chrono::seconds(5));
    delay_ = std::clamp<Duration>(2 * delay_, std::chrono::milliseconds(50), longest);
    return jitter_.up_to(delay_);
  }
  void reset() { delay_ = {}; }

 private:
  Jitter jitter_;
  Duration delay_{};
};

}  // namespace attune::detail
