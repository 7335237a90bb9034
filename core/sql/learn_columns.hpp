// Has placements learn their columns before SQL is written for them, unless they have already.
#pragma once

#include <span>

#include "attune/connection.hpp"
#include "core/filter/selection.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

void learn_columns(Connection& connection, std::span<const Placement* const> placements);
void learn_columns(Connection& connection, const Placement& placement);
// Also those that it joins.
void learn_columns(Connection& connection, const Placement& placement, const Expr& expression);
void learn_columns(Connection& connection, const Placement& placement, const Selection& selection);

}  // namespace attune::detail
