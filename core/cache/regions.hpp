// Where the rows that can matter to a result lie, in terms of the columns that the change log has.
// Every step errs on the wide side: a condition that is not understood rules nothing out.
#pragma once

#include <absl/container/inlined_vector.h>

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "core/cache/columns.hpp"
#include "core/cache/interval_tree.hpp"

namespace attune::detail {

// The rows that have some values, and others within intervals.
struct Region {
  Shape attributes;
  Values values;
  absl::InlinedVector<std::pair<std::size_t, Interval>, 1> ranges;  // the one that is worth most comes first

  bool is_everything() const { return attributes.empty() && ranges.empty(); }
  const Value* find_value(std::size_t attribute) const;
  const Interval* find_range(std::size_t attribute) const;
  void require_value(std::size_t attribute, const Value& value);
  Interval& range_of(std::size_t attribute);
};

using Regions = absl::InlinedVector<Region, 1>;

// The parts of `within` that hold all its rows that meet a selection's filter. Only `usable` attributes bound them.
Regions regions_of(const Class& mapped, const Shape& usable, Region within, const Filter& filter);

// For a page that is full: no row beyond its last can enter it unless one before that changes.
void end_regions_at(Regions& regions, const Class& mapped, const Shape& usable, std::span<const Order> order,
                    const Row& last);

}  // namespace attune::detail
