// Sorting and paging in memory.
#pragma once

#include <algorithm>
#include <numeric>
#include <optional>
#include <span>
#include <vector>

#include "attune/filter.hpp"

namespace attune::detail {

// Each has one value for each step of the order.
inline std::weak_ordering compare_in_order(std::span<const Order> order, const Value* left, const Value* right) {
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (const auto step = compare(left[i], right[i]); std::is_neq(step)) {
      return order[i].descending ? 0 <=> step : step;
    }
  }
  return std::weak_ordering::equivalent;
}

// Keeps one page of the items, in order. `keys` has each item's values in turn. Ties stay as they were.
template <class Item>
void sort_and_page(std::vector<Item>& items, std::span<const Order> order, std::span<const Value> keys,
                   std::optional<std::size_t> limit, std::size_t offset) {
  const std::size_t first = std::min(offset, items.size());
  const std::size_t end = first + std::min(limit.value_or(SIZE_MAX), items.size() - first);
  std::vector<std::size_t> positions(items.size());
  std::iota(positions.begin(), positions.end(), 0);
  if (!order.empty()) {
    const auto before = [&](std::size_t left, std::size_t right) {
      const auto step = compare_in_order(order, &keys[left * order.size()], &keys[right * order.size()]);
      return std::is_eq(step) ? left < right : std::is_lt(step);
    };
    const auto last = positions.begin() + static_cast<std::ptrdiff_t>(end);
    std::nth_element(positions.begin(), last, positions.end(), before);
    std::sort(positions.begin(), last, before);
  }
  std::vector<Item> page;
  page.reserve(end - first);
  for (std::size_t i = first; i < end; ++i) {
    page.push_back(std::move(items[positions[i]]));
  }
  items = std::move(page);
}

}  // namespace attune::detail
