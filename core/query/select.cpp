#include "core/query/select.hpp"

#include <algorithm>

#include "core/drivers/drivers.hpp"
#include "core/filter/tree.hpp"
#include "core/model/about_class.hpp"
#include "core/sql/learn_columns.hpp"
#include "core/sql/select_statement.hpp"
#include "core/sql/sql_fragments.hpp"
#include "core/sql/sql_writer.hpp"

namespace attune::detail {
namespace {

void add_joins(const Placement& near, const Expr& expression, bool is_outermost, std::vector<JoinRead>& joins) {
  if (expression.empty()) {
    return;
  }
  const bool is_join = joins_class(expression->op) && !is_lookup(*expression);
  const Placement& scope = is_join ? far_placement(near, *expression) : near;
  if (is_join) {
    joins.push_back({&scope, &*expression, is_outermost});
  }
  if (expression->op == Op::sql) {
    for (const Placement* named : placements_read_by(near, *expression)) {
      joins.push_back({named, &*expression});
    }
  }
  for (const Expr& operand : expression->operands) {
    add_joins(scope, operand, is_outermost && !is_join, joins);
  }
}

}  // namespace

std::vector<Row> select_rows(Connection& connection, const Placement& placement, const Selection& selection) {
  learn_columns(connection, placement, selection);
  const RowSelect select(placement, selection);
  std::vector<Row> rows;
  about(placement.mapped(), [&] {
    connection.query(select.statement(), [&](const ResultRow& result) { rows.push_back(select.row(result)); });
  });
  return rows;
}

std::vector<Row> select_many_rows(Connection& connection, const Placement& placement, const Selection& selection) {
  learn_columns(connection, placement, selection);
  const RowSelect select(placement, selection);
  std::vector<Row> rows;
  query_many(connection, select.statement(), [&](const ResultRow& result) { rows.push_back(select.row(result)); });
  return rows;
}

std::vector<Tuple> compute_tuples(Reader& reader, const Placement& placement, const TupleSelection& selection) {
  Selection reads{.filter = selection.filter, .order = selection.order};
  for (const auto* computed : {&selection.keys, &selection.aggregates, &selection.columns}) {
    for (const Expr& expression : *computed) {
      reads.order.push_back({expression});
    }
  }
  std::vector<Tuple> tuples;
  reader.compute(placement, reads, [&](Connection& connection) {
    tuples = about(placement.mapped(), [&] { return select_tuples(connection, placement, selection); });
  });
  return tuples;
}

std::vector<JoinRead> joins_of(const Placement& placement, const Selection& selection) {
  std::vector<JoinRead> joins;
  add_joins(placement, selection.filter, true, joins);
  for (const Order& step : selection.order) {
    add_joins(placement, step.by, true, joins);
  }
  return joins;
}

}  // namespace attune::detail
