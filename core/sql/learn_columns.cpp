#include "core/sql/learn_columns.hpp"

#include <algorithm>
#include <iterator>
#include <vector>

#include "core/catalog/catalog.hpp"
#include "core/filter/tree.hpp"
#include "core/sql/sql_writer.hpp"
#include "core/topology/watched_tables.hpp"

namespace attune::detail {
namespace {

void learn_joined(Connection& connection, const Placement& placement, const Expr& expression) {
  if (expression.empty() || is_lookup(*expression)) {
    return;
  }
  const Placement& in_scope = joins_class(expression->op) ? far_placement(placement, *expression) : placement;
  learn_columns(connection, in_scope);
  for (const Expr& operand : expression->operands) {
    learn_joined(connection, in_scope, operand);
  }
}

}  // namespace

void learn_columns(Connection& connection, std::span<const Placement* const> placements) {
  std::vector<TableName> tables;
  std::vector<const Placement*> learners;
  for (const Placement* placement : placements) {
    if (!placement->known_columns().is_learnt()) {
      std::ranges::move(own_tables(*placement), std::back_inserter(tables));
      learners.resize(tables.size(), placement);
    }
  }
  const std::vector<CatalogTable> catalog = read_catalog(connection, tables, CatalogDetail::without_waiting);
  for (std::size_t at = 0; at < catalog.size(); ++at) {
    learners[at]->known_columns().learn(tables[at], facts_about(connection.dialect(), catalog[at]));
  }
}

void learn_columns(Connection& connection, const Placement& placement) {
  if (const Placement* only = &placement; !placement.known_columns().is_learnt()) {
    learn_columns(connection, std::span(&only, 1));
  }
}

void learn_columns(Connection& connection, const Placement& placement, const Expr& expression) {
  learn_columns(connection, placement);
  learn_joined(connection, placement, expression);
}

void learn_columns(Connection& connection, const Placement& placement, const Selection& selection) {
  learn_columns(connection, placement, selection.filter);
  for (const Order& step : selection.order) {
    learn_joined(connection, placement, step.by);
  }
}

}  // namespace attune::detail
