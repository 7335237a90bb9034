#include "core/cache/interval_tree.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <random>

namespace attune::test {
namespace {

TEST(IntervalTree, TakesJustTheIntervalsThatHoldAValue) {
  std::mt19937 random(1);
  const auto any_value = [&] {
    return random() % 30 == 0 ? Value() : Value(static_cast<std::int64_t>(random() % 500));
  };
  detail::IntervalTree tree;
  std::map<std::uint64_t, detail::Interval> held;
  for (std::uint64_t topic = 0; topic < 3000; ++topic) {
    detail::Interval interval{any_value()};
    if (const auto* low = interval.low.get_if<std::int64_t>(); random() % 20 != 0) {
      interval.high = low != nullptr ? Value(*low + static_cast<std::int64_t>(random() % 9)) : any_value();
    }
    held.emplace(topic, interval);
    ASSERT_TRUE(tree.insert(interval, topic));
    ASSERT_FALSE(tree.insert(interval, topic));
    if (topic % 500 == 0) {
      const std::size_t erased = tree.erase_if([](std::uint64_t other) { return other % 3 == 0; });
      ASSERT_EQ(erased, std::erase_if(held, [](const auto& other) { return other.first % 3 == 0; }));
    }
    if (topic % 10 != 0) {
      continue;
    }
    const Value value = any_value();
    std::vector<std::uint64_t> expected;
    for (const auto& [other, bounds] : held) {
      if (std::is_lteq(compare(bounds.low, value)) && (!bounds.high || std::is_lteq(compare(value, *bounds.high)))) {
        expected.push_back(other);
      }
    }
    std::vector<std::uint64_t> taken;
    tree.take_holding(value, taken);
    std::ranges::sort(taken);
    ASSERT_EQ(taken, expected);
    std::erase_if(held, [&](const auto& other) { return std::ranges::binary_search(taken, other.first); });
  }
}

}  // namespace
}  // namespace attune::test
