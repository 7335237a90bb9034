// What a request reads through joins. A plain value.
#pragma once

#include <vector>

#include "attune/connection.hpp"
#include "attune/filter.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

struct JoinedRows {
  const Placement* placement = nullptr;
  Filter condition;  // which every row that the join can reach meets
};

struct JoinedTables {
  std::vector<TableName> tables;
  std::vector<TableName> views;  // over some of those tables; they log nothing, but may be redefined

  // Each of the above is among these, or belongs to one of those.
  std::vector<TableName> wholly_read;
  std::vector<JoinedRows> rows;
};

}  // namespace attune::detail
