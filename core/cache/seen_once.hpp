// Remembers many hashes in little room, and forgets some. A plain value.
#pragma once

#include <algorithm>
#include <cstdint>
#include <random>
#include <span>
#include <vector>

namespace attune::detail {

class SeenOnce {
 public:
  // True if it was noted before. Those that share a place put each other out at random, since with any fixed order
  // some that come in turns would never be found again.
  bool note(std::uint64_t hash) {
    signs_.resize(places * signs_in_place);
    const auto place = std::span(signs_).subspan(hash % places * signs_in_place, signs_in_place);
    const auto sign = static_cast<std::uint16_t>(hash >> 48U | 1U);
    if (std::ranges::count(place, sign) != 0) {
      return true;
    }
    const auto empty = std::ranges::find(place, 0);
    (empty != place.end() ? *empty : place[random_() % signs_in_place]) = sign;
    return false;
  }

 private:
  static constexpr std::size_t places = 8192;
  static constexpr std::size_t signs_in_place = 4;

  std::vector<std::uint16_t> signs_;
  std::minstd_rand random_;
};

}  // namespace attune::detail
