#include "core/query/run/project.hpp"

#include <algorithm>
#include <set>

#include "core/filter/evaluator.hpp"
#include "core/query/evaluate.hpp"
#include "core/query/query_reader.hpp"
#include "core/query/run/fan_out.hpp"
#include "core/query/run/groups.hpp"
#include "core/query/run/plan_projection.hpp"
#include "core/query/select.hpp"
#include "core/query/sorting.hpp"
#include "core/value/value_order.hpp"

namespace attune::detail {
namespace {

bool reads_only_its_rows(const TupleSelection& selection) {
  const auto of_rows = [](const Expr& aggregate) { return std::ranges::all_of(aggregate->operands, can_evaluate); };
  return std::ranges::all_of(selection.keys, can_evaluate) && std::ranges::all_of(selection.aggregates, of_rows) &&
         std::ranges::all_of(selection.columns, can_evaluate) &&
         std::ranges::all_of(selection.order, can_evaluate, &Order::by);
}

std::optional<RowList> rows_in_memory(Reader& reader, const PlannedTuples& part) {
  std::optional<RowList> rows;
  if (reads_only_its_rows(part.selection)) {
    naming_shard(*part.placement, part.source,
                 [&] { rows = reader.select_from_memory(*part.placement, {.filter = part.selection.filter}); });
  }
  return rows && std::ranges::all_of(*rows, &Row::verbatim) ? rows : std::nullopt;
}

std::optional<std::vector<Tuple>> tally_in_memory(Reader& reader, const PlannedTuples& part) {
  std::optional<std::vector<Tuple>> tuples;
  if (part.selection.grouped) {
    naming_shard(*part.placement, part.source,
                 [&] { tuples = reader.tally_from_memory(*part.placement, partial_groups(part)); });
  }
  return tuples;
}

std::vector<Tuple> ask_database(Reader& reader, const PlannedTuples& part, const TupleSelection& selection) {
  std::vector<Tuple> tuples;
  naming_shard(*part.placement, part.source, [&] { tuples = compute_tuples(reader, *part.placement, selection); });
  return tuples;
}

// The shard's share of an ungrouped page, with the sort keys.
TupleSelection partial_page(const PlannedTuples& part) {
  TupleSelection partial = part.selection;
  partial.with_sort_key = true;
  partial.limit = rows_through(partial.limit, std::exchange(partial.offset, 0));
  return partial;
}

// The same from its rows. It pages first, since a column that is not returned must not fail the query.
std::vector<Tuple> partial_page(const PlannedTuples& part, const RowList& all) {
  const TupleSelection& selection = part.selection;
  std::vector<Row> rows(all.begin(), all.end());
  arrange(*part.placement, {.order = selection.order, .limit = rows_through(selection.limit, selection.offset)}, rows);
  std::vector<Tuple> tuples(rows.size());
  const auto append = [&](const Expr& expression, OnFault on_fault) {
    const Evaluator evaluator(*part.placement, expression, on_fault);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      tuples[i].push_back(evaluator.value(rows[i]));
    }
  };
  for (const Expr& column : selection.columns) {
    append(column, OnFault::fail);
  }
  for (const Order& step : selection.order) {
    append(step.by, OnFault::null);
  }
  return tuples;
}

// Each tuple has its sort key after its columns.
std::vector<Tuple> final_page(std::vector<Tuple> tuples, const TupleSelection& selection, bool drop_repeats) {
  std::vector<Value> keys;
  for (Tuple& tuple : tuples) {
    std::ranges::move(std::span(tuple).subspan(selection.columns.size()), std::back_inserter(keys));
    tuple.resize(selection.columns.size());
  }
  if (!drop_repeats) {
    sort_and_page(tuples, selection.order, keys, selection.limit, selection.offset);
    return tuples;
  }
  sort_and_page(tuples, selection.order, keys, std::nullopt, 0);
  std::set<Tuple, ValueOrder> seen;
  std::erase_if(tuples, [&](const Tuple& tuple) { return !seen.insert(tuple).second; });
  sort_and_page(tuples, {}, {}, selection.limit, selection.offset);
  return tuples;
}

// With no source there are no rows, but an aggregate of all rows still has its one tuple. Any shard can tell its types.
std::vector<Tuple> of_no_rows(Reader& reader, Projection projection) {
  const std::vector<const Placement*> any = reader.all_placements(*projection.from.mapped);
  if (any.empty() || !projection.group_by.empty() || !has_aggregates_or_groups(projection)) {
    return {};
  }
  const Class& mapped = *projection.from.mapped;
  projection.from.filter = mapped.stores_source() ? Filter() : expr::equal(*mapped.source, any.front()->source());
  projection.from.all_sources = true;
  projection.from.dates = all_versions();
  const PlannedTuples part = plan_projection(reader, projection).front();
  return final_page(Groups(part).tuples(), part.selection, false);
}

}  // namespace

std::vector<Tuple> run_projection(Reader& source, const Projection& projection, std::vector<ValueType>* types) {
  QueryReader reader(source, projection.from);
  const std::vector<PlannedTuples> parts = plan_projection(reader, projection);
  if (parts.empty()) {
    return of_no_rows(reader, projection);
  }
  if (types != nullptr) {
    *types = parts.front().column_types;
  }
  const TupleSelection& whole = parts.front().selection;
  const bool groups_may_repeat = projection.distinct && has_aggregates_or_groups(projection);

  std::vector<std::optional<RowList>> rows(parts.size());
  std::vector<std::vector<Tuple>> partials(parts.size());
  std::vector<std::size_t> to_ask;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (auto tallied = tally_in_memory(reader, parts[i])) {
      partials[i] = std::move(*tallied);
    } else if (rows[i] = rows_in_memory(reader, parts[i]); !rows[i]) {
      to_ask.push_back(i);
    }
  }
  if (parts.size() == 1 && !to_ask.empty() && !groups_may_repeat) {
    return ask_database(reader, parts.front(), whole);
  }
  fan_out(reader, to_ask, [&](std::size_t i) {
    partials[i] = ask_database(reader, parts[i], whole.grouped ? partial_groups(parts[i]) : partial_page(parts[i]));
  });

  std::vector<Tuple> tuples;
  Groups groups(parts.front());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (!whole.grouped) {
      std::ranges::move(rows[i] ? partial_page(parts[i], *rows[i]) : std::move(partials[i]),
                        std::back_inserter(tuples));
    } else if (rows[i]) {
      groups.add(parts[i], *rows[i]);
    } else {
      groups.merge(partials[i]);
    }
  }
  return final_page(whole.grouped ? groups.tuples() : std::move(tuples), whole, groups_may_repeat);
}

}  // namespace attune::detail
