// Takes one hop of a relationship from many rows at once.
#pragma once

#include "core/relationship/navigate.hpp"

namespace attune::detail {

// One result for each row. `filter` is the hop's, with its arguments bound.
std::vector<Rows> take_hop(Reader& reader, const Hop& hop, const Filter& filter, const std::vector<Order>& order,
                           std::span<const DatedRow> from);

}  // namespace attune::detail
