// Reads rows from a database.
#pragma once

#include <vector>

#include "attune/connection.hpp"
#include "core/query/reader.hpp"

namespace attune::detail {

// In one statement. Each row is of its most specific class, and has the placement's source.
std::vector<Row> select_rows(Connection& connection, const Placement& placement, const Selection& selection);

// The placements whose tables the selection reads through exists and related. Its own is among them if it joins that.
std::vector<const Placement*> joined_placements(const Placement& placement, const Selection& selection);

}  // namespace attune::detail
