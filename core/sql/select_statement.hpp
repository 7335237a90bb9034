// SELECT statements, and reading their results.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "attune/query.hpp"
#include "core/filter/selection.hpp"
#include "core/filter/typing.hpp"
#include "core/sql/from_clause.hpp"

namespace attune::detail {

// Selects whole rows, and after them the values by which they are to be merged with other shards'.
class RowSelect {
 public:
  RowSelect(const Placement& placement, const Selection& selection, std::span<const Order> sort_keys = {});

  const Statement& statement() const { return statement_; }
  Row row(const ResultRow& result) const;
  Tuple sort_key(const ResultRow& result) const;

 private:
  const Placement& placement_;
  const RowSource& source_;
  Statement statement_;
  std::vector<ValueType> key_types_;
};

// Like a Selection, but of computed values.
struct TupleSelection {
  Filter filter;
  // If grouped, everything below these three reads tuples of the keys and then the aggregates, instead of rows.
  bool grouped = false;
  std::vector<Expr> keys;
  std::vector<Expr> aggregates;
  Filter having;
  std::vector<Expr> columns;
  std::vector<Order> order;
  bool with_sort_key = false;  // the values of `order` follow the columns
  std::optional<std::size_t> limit;
  std::size_t offset = 0;
};

std::vector<Tuple> select_tuples(Connection& connection, const Placement& placement, const TupleSelection& selection);

// Counts no further than `at_most`.
std::uint64_t select_count(Connection& connection, const Placement& placement, const Filter& filter,
                           std::optional<std::size_t> at_most);

}  // namespace attune::detail
