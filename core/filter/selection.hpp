// What the planner hands to the SQL writer, the evaluator and the cache. A plain value.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "attune/filter.hpp"

namespace attune::detail {

// A query on one placement with nothing left open. It has no parameter, Java constant, as_of, all_versions or source
// attribute: dates have become comparisons of from and to. A constant that is compared with an attribute has that
// attribute's type wherever it can without changing. The classes that it joins are in the same database, with the
// placement's source unless their condition names one.
struct Selection {
  Filter filter;
  std::vector<Order> order;
  std::optional<std::size_t> limit;
  std::size_t offset = 0;
  bool bypass_cache = false;
};

}  // namespace attune::detail
