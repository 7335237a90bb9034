// What a Database says of a query: whether its cache can answer, and until what changes.
#include <fmt/core.h>

#include <algorithm>

#include "attune/database.hpp"
#include "core/engine/cached_reader.hpp"
#include "core/engine/engine.hpp"
#include "core/engine/explain_dependencies.hpp"
#include "core/session/explain.hpp"
#include "core/sql/sql_fragments.hpp"
#include "core/topology/names.hpp"

namespace attune {
namespace {

using detail::ClassCache;
using detail::Selection;

// Empty if nothing stands in the way.
std::string why_not_cached(const ClassCache& cache) {
  const std::string& name = cache.placement().mapped().name;
  if (!cache.is_enabled()) {
    return fmt::format(R"({} has cacheType="none")", name);
  }
  if (const std::optional<std::string> obstacle = cache.not_cached_because()) {
    return *obstacle;
  }
  return cache.serves(detail::coarse_now()) ? "" : fmt::format("the cache of {} has no lease just now", name);
}

std::string why_not_cached(detail::Engine& engine, ClassCache& cache, const Selection& selection) {
  if (selection.bypass_cache) {
    return "the query asks to go past the cache";
  }
  if (has_unnamed_sql(selection)) {
    return "a fragment of SQL does not name what it reads";
  }
  cache.expire(detail::coarse_now());
  std::string reason = why_not_cached(cache);
  for (const detail::JoinRead& join : joins_of(cache.placement(), selection)) {
    ClassCache& far = engine.directory().cache_of(*join.far);
    far.expire(detail::coarse_now());
    reason = reason.empty() ? why_not_cached(far) : reason;
  }
  return reason;
}

void explain_cache(detail::Engine& engine, const detail::PlannedSelection& planned, Explanation::Part& part) {
  ClassCache& cache = engine.directory().cache_of(*planned.placement);
  const Selection& selection = planned.selection;
  part.cache = why_not_cached(engine, cache, selection);
  if (has_unnamed_sql(selection)) {
    part.advice.emplace_back("say reading<...>() of the fragment, with the classes whose tables it reads, if any");
  }
  if (!part.cache.empty()) {
    return;
  }
  const auto joined = engine.caches().joined_tables(cache, detail::Request::of(planned.placement->mapped(), selection));
  if (!joined) {
    part.cache = "it reads a class that has a shorter time to live than its own";
    return;
  }
  part.is_cached = true;
  if (!engine.caches().is_answerable_in_memory(cache, selection)) {
    part.cache = "the result is kept once it is read, and read again after a change that concerns it";
  } else if (cache.full_table() != nullptr) {
    part.cache = "the full cache answers it from memory";
  } else {
    part.cache = "the result is kept once it is read, and brought up to date by reading the keys that change";
  }
  explain_dependencies(cache, selection, part);
  for (const detail::JoinedRows& rows : joined->rows) {
    explain_dependencies(engine.directory().cache_of(*rows.placement), {.filter = rows.condition}, part);
  }
  std::vector<TableName> whole = joined->wholly_read;
  std::ranges::copy_if(cache.tables(), std::back_inserter(whole),
                       [&](const TableName& table) { return !cache.columns().is_own(table); });
  for (const TableName& table : whole) {
    part.depends_on.push_back("every row of the table " + to_text(table));
  }
}

}  // namespace

Explanation Database::explain(const Query& query) {
  return detail::explain_query(reader(), query, [&](const detail::PlannedSelection& planned, Explanation::Part& part) {
    explain_cache(*engine_, planned, part);
  });
}

}  // namespace attune
