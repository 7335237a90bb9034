// Makes the tables that a destination lacks as the origin has them, with the columns that no class maps.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/moving/move_plan.hpp"

namespace attune::detail {

// With their columns, sequences, constraints, indices and grants. Throws Invalid for a table that has more than that.
std::vector<std::string> clone_tables_sql(Connection& origin, Connection& destination,
                                          std::span<const MovedTable> tables);

}  // namespace attune::detail
