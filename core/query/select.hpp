// Reads rows from a database.
#pragma once

#include <vector>

#include "attune/connection.hpp"
#include "core/query/reader.hpp"
#include "core/sql/select_statement.hpp"

namespace attune::detail {

// In one statement. Each row is of its most specific class, and has the placement's source.
std::vector<Row> select_rows(Connection& connection, const Placement& placement, const Selection& selection);
// The same for a large result: rows are made while the database sends more, and the driver holds none of them.
std::vector<Row> select_many_rows(Connection& connection, const Placement& placement, const Selection& selection);

std::vector<Tuple> compute_tuples(Reader& reader, const Placement& placement, const TupleSelection& selection);

// An exists or a related that reads tables, or a class that plain SQL names.
struct JoinRead {
  const Placement* far = nullptr;
  const ExprNode* node = nullptr;  // in the selection
  bool is_outermost = false;
};
std::vector<JoinRead> joins_of(const Placement& placement, const Selection& selection);

}  // namespace attune::detail
