#include "core/query/select.hpp"

#include <algorithm>

#include "core/drivers/drivers.hpp"
#include "core/filter/tree.hpp"
#include "core/sql/select_statement.hpp"
#include "core/sql/sql_writer.hpp"

namespace attune::detail {
namespace {

void add_joined(const Placement& near, const Expr& expression, std::vector<const Placement*>& joined) {
  if (expression.empty()) {
    return;
  }
  const Placement* scope = &near;
  if (joins_class(expression->op) && !is_lookup(*expression)) {
    scope = &far_placement(near, *expression);
    if (std::ranges::find(joined, scope) == joined.end()) {
      joined.push_back(scope);
    }
  }
  for (const Expr& operand : expression->operands) {
    add_joined(*scope, operand, joined);
  }
}

}  // namespace

std::vector<Row> select_rows(Connection& connection, const Placement& placement, const Selection& selection) {
  const RowSelect select(placement, selection);
  std::vector<Row> rows;
  connection.query(select.statement(), [&](const ResultRow& result) { rows.push_back(select.row(result)); });
  return rows;
}

std::vector<Row> select_many_rows(Connection& connection, const Placement& placement, const Selection& selection) {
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
  reader.compute(placement, reads,
                 [&](Connection& connection) { tuples = select_tuples(connection, placement, selection); });
  return tuples;
}

std::vector<const Placement*> joined_placements(const Placement& placement, const Selection& selection) {
  std::vector<const Placement*> joined;
  add_joined(placement, selection.filter, joined);
  for (const Order& step : selection.order) {
    add_joined(placement, step.by, joined);
  }
  return joined;
}

}  // namespace attune::detail
