// Creates tables without change capture, for the database that holds pure classes.
#pragma once

#include <span>

#include "attune/connection.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

// The missing tables of all these classes, pure or not, with their indices but no foreign keys.
void create_tables(Connection& connection, std::span<const Placement* const> placements);

}  // namespace attune::detail
