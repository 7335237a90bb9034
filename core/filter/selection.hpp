// What the planner hands to the SQL writer, the evaluator and the cache. A plain value.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

#include "attune/filter.hpp"
#include "attune/query.hpp"

namespace attune::detail {

// A query on one placement with nothing left open. It has no parameter, Java constant, as_of, all_versions or source
// attribute: dates have become comparisons of from and to. A constant that is compared with an attribute has that
// attribute's type wherever it can without changing. The classes that it joins are in the same database, and a sharded
// one has its schema as the value of the join. A source in a column is an attribute like any other.
struct Selection {
  Filter filter;
  std::vector<Order> order;
  std::optional<std::size_t> limit;
  std::size_t offset = 0;
  bool bypass_cache = false;
  bool with_lazy = false;  // only past the cache
  RowLock lock;
};

// Like a Selection, but of computed values.
struct TupleSelection {
  Filter filter;
  // If grouped, everything below these three reads tuples of the keys and then the aggregates, instead of rows.
  bool grouped = false;
  std::vector<Expr> keys;
  std::vector<Expr> aggregates;
  Filter having;
  std::vector<Expr> columns;
  std::vector<Order> order;
  bool with_sort_key = false;  // the values of `order` follow the columns
  std::optional<std::size_t> limit;
  std::size_t offset = 0;
};

// For a TupleSelection, which may be const.
template <class Tuples, class Visit>
void for_each_expression(Tuples& selection, const Visit& visit) {
  visit(selection.filter);
  visit(selection.having);
  for (auto* list : {&selection.keys, &selection.aggregates, &selection.columns}) {
    std::ranges::for_each(*list, visit);
  }
  for (auto& step : selection.order) {
    visit(step.by);
  }
}

}  // namespace attune::detail
