#include "core/session/run_read.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>

#include "core/query/plan.hpp"
#include "core/query/query_reader.hpp"
#include "core/query/run/fan_out.hpp"
#include "core/query/run/project.hpp"
#include "core/query/sorting.hpp"
#include "core/relationship/fetch.hpp"
#include "core/relationship/navigate.hpp"
#include "core/session/run_sql.hpp"
#include "core/sql/select_statement.hpp"

namespace attune::detail {
namespace {

Rows run_list_up_to(Reader& reader, Query& query, std::size_t limit) {
  query.limit = std::min(query.limit.value_or(limit), limit);
  return run_list(reader, query);
}

std::optional<std::uint64_t> count_in_memory(Reader& reader, const PlannedSelection& part) {
  static const Expr count = expr::apply(Op::count, {});
  const TupleSelection counted{.filter = part.selection.filter, .grouped = true, .aggregates = {count}};
  if (const auto tuples = reader.tally_from_memory(*part.placement, counted)) {
    return tuples->empty() ? 0 : static_cast<std::uint64_t>(tuples->front().front().get<std::int64_t>());
  }
  const std::optional<RowList> rows = reader.select_from_memory(*part.placement, {.filter = part.selection.filter});
  return rows ? std::optional(rows->size()) : std::nullopt;
}

Handle<SharedTuples> run_tuples(Reader& reader, const Read& read) {
  auto shared = std::make_unique<SharedTuples>();
  shared->tuples = run_set_operations(reader, read.first, read.then);
  if (const Arrangement& arrangement = read.arrangement; !read.then.empty()) {
    std::vector<Value> keys;
    for (const Tuple& tuple : shared->tuples) {
      for (const Order& step : arrangement.order) {
        keys.push_back(tuple.at(step.by->index));
      }
    }
    sort_and_page(shared->tuples, arrangement.order, keys, arrangement.limit, arrangement.offset);
  }
  return Handle<SharedTuples>(shared.release());
}

}  // namespace

Rows run_list(Reader& source, const Query& query) {
  QueryReader reader(source, query);
  const Plan plan = plan_query(reader, query);
  Rows rows{.list = run_plan(reader, plan), .dates = plan.dates};
  if (!query.fetch.empty()) {
    fetch_related(reader, *query.mapped, query.fetch, rows);
  }
  return rows;
}

std::uint64_t run_count(Reader& source, const Query& query) {
  require_no_lock(query, "a count");
  QueryReader reader(source, query);
  const Plan plan = plan_query(reader, query);
  const std::optional<std::size_t> enough = rows_through(plan.limit, plan.offset);
  std::vector<std::uint64_t> counts(plan.parts.size());
  std::vector<std::size_t> to_ask;
  for (std::size_t i = 0; i < plan.parts.size(); ++i) {
    const PlannedSelection& part = plan.parts[i];
    std::optional<std::uint64_t> count;
    naming_shard(*part.placement, part.source, [&] { count = count_in_memory(reader, part); });
    if (count) {
      counts[i] = *count;
    } else {
      to_ask.push_back(i);
    }
  }
  fan_out(reader, to_ask, [&](std::size_t i) {
    const PlannedSelection& part = plan.parts[i];
    naming_shard(*part.placement, part.source, [&] {
      reader.compute(*part.placement, {.filter = part.selection.filter}, [&](Connection& connection) {
        counts[i] = select_count(connection, *part.placement, part.selection.filter, enough);
      });
    });
  });
  const std::uint64_t total =
      std::min<std::uint64_t>(std::reduce(counts.begin(), counts.end()), enough.value_or(SIZE_MAX));
  return total - std::min<std::uint64_t>(total, plan.offset);
}

Rows run_relationship(Reader& reader, const Row& owner, const Relationship& relationship, const AsOf& dates,
                      const Arguments& arguments) {
  const DatedRow from{owner, dates};
  return std::move(navigate(reader, relationship, arguments, {&from, 1}).front());
}

Outcome run_read(Reader& reader, Wanted wanted, Read read) {
  if (read.sql) {
    return run_sql(reader, *read.sql);
  }
  Query& query = read.first.from;
  switch (wanted) {
    case Wanted::first:
      return {.rows = run_list_up_to(reader, query, 1)};
    case Wanted::only:
      return {.rows = run_list_up_to(reader, query, 2)};
    case Wanted::exists:
      query.fetch.clear();
      return {.count = run_list_up_to(reader, query, 1).list.size()};
    case Wanted::count:
      return {.count = run_count(reader, query)};
    case Wanted::tuples:
      return {.tuples = run_tuples(reader, read)};
    default:
      return {.rows = run_list(reader, query)};
  }
}

Query query_for_key(const Class& mapped, KeyView key, const AsOf& dates) {
  if (key.size() != mapped.identity.size()) {
    throw Invalid(fmt::format("{} is found by {} values, not {}", mapped.name, mapped.identity.size(), key.size()));
  }
  std::vector<Filter> conditions;
  conditions.reserve(key.size());
  for (std::size_t i = 0; i < key.size(); ++i) {
    conditions.push_back(expr::equal(mapped.identity[i], key[i]));
  }
  return {.mapped = &mapped, .filter = expr::all_of(std::move(conditions)), .dates = dates};
}

Row row_with_key(const Class& mapped, KeyView key, const Rows& found, AsOf& dates) {
  if (found.list.size() > 1) {
    throw Invalid(fmt::format("{} has {} rows{}", describe_identity(mapped, std::vector<Value>(key.begin(), key.end())),
                              found.list.size(), mapped.is_dated() ? " at these dates" : ""));
  }
  const auto until = dates.business_until;
  dates = found.dates;
  dates.business_until = until;
  return found.list.empty() ? Row() : found.list[0];
}

}  // namespace attune::detail
