#include <algorithm>

#include "core/filter/evaluator.hpp"
#include "core/query/evaluate.hpp"
#include "core/query/plan.hpp"
#include "core/query/run/fan_out.hpp"
#include "core/query/sorting.hpp"
#include "core/sql/learn_columns.hpp"
#include "core/sql/select_statement.hpp"

namespace attune::detail {
namespace {

// A database would search the values of a look-up from end to end for each row that it sorts.
bool sorts_better_in_memory(const Selection& selection) {
  return !selection.lock && !selection.with_lazy &&
         std::ranges::any_of(selection.order, [](const Order& step) { return any_node(step.by, &is_lookup); }) &&
         std::ranges::all_of(selection.order, can_evaluate, &Order::by);
}

RowList select_part(Reader& reader, const PlannedSelection& part) {
  const Selection& selection = part.selection;
  if (!sorts_better_in_memory(selection)) {
    return reader.select(*part.placement, selection);
  }
  const RowList all = reader.select(*part.placement, {.filter = selection.filter});
  std::vector<Row> rows(all.begin(), all.end());
  arrange(*part.placement, selection, rows);
  return RowList(std::move(rows));
}

void append_with_source(const PlannedSelection& part, const RowList& rows, std::vector<Row>& result) {
  for (const Row& row : rows) {
    result.push_back(with_source(part.placement->model(), row, part.source));
  }
}

struct PartRows {
  RowList rows;
  std::vector<Value> sort_keys;
};

PartRows with_sort_keys(const PlannedSelection& part, const RowList& rows) {
  PartRows found{rows};
  append_sort_keys(*part.placement, part.merge_order, {rows.begin(), rows.end()}, found.sort_keys);
  return found;
}

// For an order by related attributes, whose values only the database knows.
PartRows select_with_sort_keys(Reader& reader, const PlannedSelection& part) {
  std::vector<Row> rows;
  std::vector<Value> keys;
  reader.compute(*part.placement, part.selection, [&](Connection& connection) {
    learn_columns(connection, *part.placement, part.selection);
    const RowSelect select(*part.placement, part.selection, part.merge_order);
    rows.clear();
    keys.clear();
    connection.query(select.statement(), [&](const ResultRow& result) {
      rows.push_back(select.row(result));
      std::ranges::move(select.sort_key(result), std::back_inserter(keys));
    });
  });
  return {RowList(std::move(rows)), std::move(keys)};
}

RowList merge_parts(Reader& reader, const Plan& plan) {
  const auto keys_are_in_rows = [](const PlannedSelection& part) {
    return std::ranges::all_of(part.merge_order, can_evaluate, &Order::by);
  };
  std::vector<PartRows> found(plan.parts.size());
  std::vector<std::size_t> to_ask;
  for (std::size_t i = 0; i < plan.parts.size(); ++i) {
    const PlannedSelection& part = plan.parts[i];
    std::optional<RowList> rows;
    if (keys_are_in_rows(part)) {
      naming_shard(*part.placement, part.source,
                   [&] { rows = reader.select_from_memory(*part.placement, part.selection); });
    }
    if (rows) {
      found[i] = with_sort_keys(part, *rows);
    } else {
      to_ask.push_back(i);
    }
  }
  fan_out(reader, to_ask, [&](std::size_t i) {
    const PlannedSelection& part = plan.parts[i];
    naming_shard(*part.placement, part.source, [&] {
      found[i] = keys_are_in_rows(part) ? with_sort_keys(part, select_part(reader, part))
                                        : select_with_sort_keys(reader, part);
    });
  });

  std::vector<Row> rows;
  std::vector<Value> keys;
  for (std::size_t i = 0; i < found.size(); ++i) {
    append_with_source(plan.parts[i], found[i].rows, rows);
    std::ranges::move(found[i].sort_keys, std::back_inserter(keys));
  }
  sort_and_page(rows, plan.parts.front().merge_order, keys, plan.limit, plan.offset);
  return RowList(std::move(rows));
}

}  // namespace

RowList run_plan(Reader& reader, const Plan& plan) {
  if (plan.parts.size() != 1) {
    return plan.parts.empty() ? RowList() : merge_parts(reader, plan);
  }
  const PlannedSelection& part = plan.parts.front();
  RowList rows;
  naming_shard(*part.placement, part.source, [&] { rows = select_part(reader, part); });
  if (part.source == part.placement->source()) {
    return rows;
  }
  std::vector<Row> renamed;
  append_with_source(part, rows, renamed);
  return RowList(std::move(renamed));
}

}  // namespace attune::detail
