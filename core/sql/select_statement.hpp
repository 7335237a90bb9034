// SELECT statements, and reading their results.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "attune/query.hpp"
#include "core/filter/selection.hpp"
#include "core/filter/typing.hpp"
#include "core/sql/from_clause.hpp"
#include "core/sql/statement_shape.hpp"

namespace attune::detail {

// Selects whole rows, and after them the values by which they are to be merged with other shards'.
class RowSelect {
 public:
  RowSelect(const Placement& placement, const Selection& selection, std::span<const Order> sort_keys = {});
  RowSelect(const Placement& placement, Statement of_table_rows);  // for the application's own query

  const Statement& statement() const { return select_.statement; }
  Row row(const ResultRow& result) const;
  Tuple sort_key(const ResultRow& result) const;

 private:
  const Placement& placement_;
  const RowSource& source_;
  bool with_lazy_ = false;
  BoundSelect select_;
};

std::vector<Tuple> select_tuples(Connection& connection, const Placement& placement, const TupleSelection& selection);

// Counts no further than `at_most`.
std::uint64_t select_count(Connection& connection, const Placement& placement, const Filter& filter,
                           std::optional<std::size_t> at_most);

}  // namespace attune::detail
