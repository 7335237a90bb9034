// Counts a cache's misses by their causes.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>
#include <span>
#include <vector>

#include "attune/monitoring.hpp"

namespace attune::detail {

enum class MissCause { absent, changed, no_lease, bypassed, uncached };

// Threads may share it.
class MissCounter {
 public:
  void add(MissCause cause) { counts_.at(static_cast<std::size_t>(cause)).fetch_add(1, std::memory_order_relaxed); }
  void add_to(ClassStats& stats) const {
    MissCounts& missed = stats.missed;
    const std::array totals{&missed.absent, &missed.changed, &missed.no_lease, &missed.bypassed, &missed.uncached};
    for (std::size_t cause = 0; cause < totals.size(); ++cause) {
      const std::uint64_t count = counts_.at(cause).load();
      *totals.at(cause) += count;
      stats.misses += count;
    }
  }

 private:
  std::array<std::atomic<std::uint64_t>, 5> counts_{};
};

// The last few thousand topics whose changes dropped something. Each takes the place of another.
class LostTopics {
 public:
  void add(std::uint64_t topic) {
    signs_.resize(places);
    signs_[place_of(topic)] = sign_of(topic);
  }
  bool has_any(std::span<const std::uint64_t> topics) const {
    return !signs_.empty() && std::ranges::any_of(topics, [this](std::uint64_t topic) {
      return signs_[place_of(topic)] == sign_of(topic);
    });
  }

 private:
  static constexpr std::size_t places = 4096;

  static std::uint64_t spread(std::uint64_t topic) { return topic * 0x9E3779B97F4A7C15U; }
  static std::size_t place_of(std::uint64_t topic) { return spread(topic) >> 52U; }
  static std::uint16_t sign_of(std::uint64_t topic) { return static_cast<std::uint16_t>(spread(topic) >> 36U) | 1U; }

  std::vector<std::uint16_t> signs_;
};

}  // namespace attune::detail
