// Total orders, and the conditions that continue one after a given row.
#pragma once

#include <span>
#include <vector>

#include "core/query/plan.hpp"

namespace attune::detail {

// The query's order and then whatever tells rows apart: the key, the to-attributes and the source. Empty if the query
// neither orders nor pages.
std::vector<Order> total_order(const Query& query);

std::vector<Order> resolve_order(const Resolver& resolver, std::span<const Order> order);

// What `query.after` has for each step of the order. Empty if there is no such row.
Tuple position_of_after(Reader& reader, const Query& query, std::span<const Order> order);

// Narrows a selection's filter to the rows that come after `position` in a resolved order.
Filter following(const Placement& placement, const Filter& filter, std::span<const Order> order,
                 std::span<const Value> position);

}  // namespace attune::detail
