// What a request reads through joins. Plain values.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "attune/connection.hpp"
#include "attune/filter.hpp"
#include "core/filter/selection.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

struct JoinedRows {
  const Placement* placement = nullptr;
  Filter condition;          // which every row that the join can reach meets
  std::optional<Join> link;  // two integers that are equal, of which the near one is the request's own
  bool is_required = false;  // every row of the result has such a row
};

struct JoinedTables {
  std::vector<TableName> tables;
  std::vector<TableName> views;  // over some of those tables; they log nothing, but may be redefined

  // Each of the above is among these, or belongs to one of those.
  std::vector<TableName> wholly_read;
  std::vector<JoinedRows> rows;
  Filter own_condition;  // which the joins imply of the request's own rows
};

// Where one side of a join is narrow and the other is not, the values that link them narrow the other too. They are
// read before the request's rows, so that a change to them is applied before any that it makes matter.
struct JoinProbe {
  static constexpr std::size_t most_values = 100;

  std::size_t join = 0;  // among JoinedTables::rows
  bool reads_own_rows = false;
  const Placement* placement = nullptr;
  TupleSelection selection;
};

}  // namespace attune::detail
