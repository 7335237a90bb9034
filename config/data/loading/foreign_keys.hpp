// The order in which tables can be filled, going by the foreign keys that the database has.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "attune/connection.hpp"

namespace attune::detail {

struct LoadReference {
  std::size_t child = 0;  // positions among the tables
  std::size_t parent = 0;
  std::string rigid_name;  // set for a PostgreSQL constraint that is not deferrable, and that this role may alter
};

struct LoadOrder {
  std::vector<std::size_t> tables;      // parents first
  std::vector<LoadReference> backward;  // those that no order satisfies: to the table itself, or around a cycle
};

LoadOrder order_by_foreign_keys(Connection& connection, std::span<const TableName> tables);

}  // namespace attune::detail
