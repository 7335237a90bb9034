#include "core/cache/seen_once.hpp"

#include <gtest/gtest.h>

#include <set>

namespace attune::test {
namespace {

TEST(SeenOnce, FindsInTheEndAllThatShareAPlaceAndComeInTurns) {
  detail::SeenOnce seen;
  std::set<std::uint64_t> waiting;
  for (std::uint64_t number = 1; number <= 6; ++number) {
    waiting.insert(number << 52U);
    EXPECT_FALSE(seen.note(number << 52U));
  }
  for (int turn = 0; turn < 20; ++turn) {
    std::erase_if(waiting, [&](std::uint64_t hash) { return seen.note(hash); });
  }
  EXPECT_EQ(waiting.size(), 0U);
}

}  // namespace
}  // namespace attune::test
