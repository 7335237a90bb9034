#include "attune/session.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "core/query/plan.hpp"
#include "core/query/query_reader.hpp"
#include "core/query/run/cursor.hpp"
#include "core/query/run/fan_out.hpp"
#include "core/query/run/project.hpp"
#include "core/relationship/fetch.hpp"
#include "core/sql/select_statement.hpp"

namespace attune {

Row Session::find_row(const Class& mapped, KeyView key, AsOf& dates) {
  if (key.size() != mapped.identity.size()) {
    throw Invalid(fmt::format("{} is found by {} values, not {}", mapped.name, mapped.identity.size(), key.size()));
  }
  std::vector<Filter> conditions;
  conditions.reserve(key.size());
  for (std::size_t i = 0; i < key.size(); ++i) {
    conditions.push_back(expr::equal(mapped.identity[i], key[i]));
  }
  const Rows found = list_rows({.mapped = &mapped, .filter = expr::all_of(std::move(conditions)), .dates = dates});
  if (found.list.size() > 1) {
    throw Invalid(fmt::format("{} has {} rows{}",
                              detail::describe_identity(mapped, std::vector<Value>(key.begin(), key.end())),
                              found.list.size(), mapped.is_dated() ? " at these dates" : ""));
  }
  const auto until = dates.business_until;
  dates = found.dates;
  dates.business_until = until;
  return found.list.empty() ? Row() : found.list[0];
}

Row Session::find_by_integer(std::size_t class_index, std::int64_t key) {
  const ValueView value(key);
  AsOf dates;
  return find_row(model()[class_index], {&value, 1}, dates);
}

Rows Session::rows_equal(const Class& mapped, std::size_t attribute, const ValueView& value) {
  return list_rows({.mapped = &mapped, .filter = expr::equal(attribute, value)});
}

Rows Session::list_rows(const Query& query) {
  detail::QueryReader source(reader(), query);
  const detail::Plan plan = detail::plan_query(source, query);
  Rows rows{.list = detail::run_plan(source, plan), .dates = plan.dates};
  if (!query.fetch.empty()) {
    detail::fetch_related(source, *query.mapped, query.fetch, rows);
  }
  return rows;
}

std::uint64_t Session::count_rows(const Query& query) {
  detail::QueryReader source(reader(), query);
  const detail::Plan plan = detail::plan_query(source, query);
  const std::optional<std::size_t> enough = detail::rows_through(plan.limit, plan.offset);
  std::vector<std::uint64_t> counts(plan.parts.size());
  std::vector<std::size_t> to_ask;
  for (std::size_t i = 0; i < plan.parts.size(); ++i) {
    const detail::PlannedSelection& part = plan.parts[i];
    std::optional<RowList> rows;
    detail::naming_shard(*part.placement, part.source,
                         [&] { rows = source.select_from_memory(*part.placement, {.filter = part.selection.filter}); });
    if (rows) {
      counts[i] = rows->size();
    } else {
      to_ask.push_back(i);
    }
  }
  detail::fan_out(source, to_ask, [&](std::size_t i) {
    const detail::PlannedSelection& part = plan.parts[i];
    detail::naming_shard(*part.placement, part.source, [&] {
      counts[i] =
          detail::select_count(*source.connection(*part.placement), *part.placement, part.selection.filter, enough);
    });
  });
  const std::uint64_t total =
      std::min<std::uint64_t>(std::reduce(counts.begin(), counts.end()), enough.value_or(SIZE_MAX));
  return total - std::min<std::uint64_t>(total, plan.offset);
}

std::vector<Tuple> Session::project(const Projection& projection, std::span<const SetStep> then) {
  return detail::run_set_operations(reader(), projection, then);
}

std::unique_ptr<RowCursor> Session::stream_rows(const Query& query) {
  detail::QueryReader source(reader(), query);
  detail::Plan plan = detail::plan_query(source, query);
  if (!query.fetch.empty()) {
    throw Invalid(query.mapped->name + ": a cursor cannot fetch relationships; read the query in pages instead");
  }
  return detail::open_cursor(reader(), std::move(plan));
}

}  // namespace attune
