// The tables whose changes matter to a placement.
#pragma once

#include <vector>

#include "core/topology/placement.hpp"

namespace attune::detail {

// Those that hold its rows, across its hierarchy.
std::vector<TableName> own_tables(const Placement& placement);
// Those that the runtime file names as the base of its view.
std::vector<TableName> base_tables(const Placement& placement);

}  // namespace attune::detail
