// Counts from many threads without making them share a cache line.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "core/cache/reclamation.hpp"

namespace attune::detail {

class HitCounter {
 public:
  void add(const ThreadRecord& thread) {
    if (thread.number < own_lines) [[likely]] {
      auto& count = lines_[thread.number].count;
      count.store(count.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
    } else {
      lines_[own_lines + thread.number % shared_lines].count.fetch_add(1, std::memory_order_relaxed);
    }
  }

  std::uint64_t total() const {
    std::uint64_t sum = 0;
    for (const Line& line : lines_) {
      sum += line.count.load(std::memory_order_relaxed);
    }
    return sum;
  }

 private:
  static constexpr std::uint32_t own_lines = 64;
  static constexpr std::uint32_t shared_lines = 32;
  struct alignas(64) Line {
    std::atomic<std::uint64_t> count{0};
  };

  std::array<Line, own_lines + shared_lines> lines_;
};

}  // namespace attune::detail
