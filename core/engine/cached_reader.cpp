#include "core/engine/cached_reader.hpp"

#include <algorithm>

#include "core/query/evaluate.hpp"
#include "core/sql/sql_fragments.hpp"
#include "core/topology/watched_tables.hpp"

namespace attune::detail {
namespace {

std::chrono::milliseconds lifetime(const ClassOptions& options) {
  if (options.cache == CacheType::none) {
    return {};
  }
  return options.time_to_live.count() == 0 ? std::chrono::milliseconds::max() : options.time_to_live;
}

// Only integers are carried across, since two columns may each have their own idea of equal text.
JoinedRows far_rows_of(const ClassCache& cache, const Request& request, const JoinRead& join) {
  const Class& mapped = cache.placement().mapped();
  JoinedRows rows{join.far, join.node->operands.front()};
  for (const Join& pair : join.node->joins) {
    if (pair.near.index == mapped.source && pair.far.index == join.far->mapped().source) {
      const Value* source = join.is_outermost ? request.value_of(pair.near.index) : nullptr;
      if (source != nullptr && is_of_type(*source, join.far->mapped().attributes[pair.far.index].type) &&
          std::ranges::count(cache.exactness()->pinnable, pair.near.index) != 0) {
        rows.condition = expr::all_of({rows.condition, expr::equal(pair.far.index, *source)});
      }
      continue;
    }
    if (!join.is_outermost || !is_integer(mapped.attributes[pair.near.index].type) ||
        !is_integer(join.far->mapped().attributes[pair.far.index].type)) {
      continue;
    }
    rows.link = pair;
    if (const Value* fixed = request.value_of(pair.near.index)) {
      rows.condition = expr::all_of({rows.condition, expr::equal(pair.far.index, *fixed)});
    }
  }
  rows.is_required = std::ranges::any_of(expr::conjuncts(request.rest->filter), [&](const Filter& condition) {
    return condition->op == Op::exists && &*condition == join.node;
  });
  return rows;
}

}  // namespace

RowList CachedReader::select(const Placement& placement, const Selection& selection) {
  ClassCache& cache = directory_.cache_of(placement);
  if (!cache.is_enabled() || selection.bypass_cache) {
    spoil();
    return counted(cache, {direct_.select(placement, selection), false, cause_of_going_past(cache)});
  }
  if (std::optional<RowList> rows = without_keeping(cache, selection)) {
    return counted(cache, {std::move(*rows), true});
  }
  return answer(cache, Request::of(placement.mapped(), selection));
}

RowList CachedReader::answer(ClassCache& cache, const Request& request) {
  depend(cache, request);
  // Without a lease, reading all of a key's versions would be of no use to the next reader.
  if (const auto narrowed = cache.serves(coarse_now()) ? narrow(cache, request) : std::nullopt) {
    const Found versions = look_up_or_fill(cache, narrowed->by_key);
    if (auto rows = widen(cache, request, *narrowed, versions.rows)) {
      return counted(cache, {std::move(*rows), versions.is_hit, versions.cause});
    }
  }
  return counted(cache, look_up_or_fill(cache, request));
}

std::optional<RowList> CachedReader::select_from_memory(const Placement& placement, const Selection& selection) {
  ClassCache& cache = directory_.cache_of(placement);
  if (selection.bypass_cache || !cache.serves(coarse_now())) {
    return std::nullopt;
  }
  const Request request = Request::of(placement.mapped(), selection);
  depend(cache, request);
  Patience patience(placement.database(), Patience::before_own_query);
  auto found = remembered_or_repaired(cache, request, patience);
  return found ? std::optional(counted(cache, std::move(*found))) : std::nullopt;
}

void CachedReader::compute(const Placement& placement, const Selection& reads, FunctionRef<void(Connection&)> query) {
  ClassCache& cache = directory_.cache_of(placement);
  const bool goes_past = !cache.is_enabled() || reads.bypass_cache;
  if (goes_past) {
    spoil();
  }
  if (is_drafting()) {
    depend(cache, Request::of(placement.mapped(), reads));
  }
  const bool is_unnamed = has_unnamed_sql(reads);
  cache.count_miss(goes_past ? cause_of_going_past(cache) : (is_unnamed ? MissCause::uncached : cause_for_draft()));
  if (!is_drafting()) {
    query(*direct_.connection(placement));
    return;
  }
  FillReader reader(directory_, direct_, cache);
  reader.compute(placement, reads, query);
  if (reader.origin() == ClassCache::Origin::unsure) {
    spoil();
  }
}

ConnectionHandle CachedReader::connection(const Placement& placement) {
  spoil();
  return direct_.connection(placement);
}

std::vector<const Placement*> CachedReader::all_placements(const Class& mapped) {
  if (const auto& router = topology().settings().classes[mapped.index].router; router && is_drafting()) {
    draft_->depend_on_sources(*router);
  }
  return Reader::all_placements(mapped);
}

void CachedReader::depend(ClassCache& cache, const Request& request) {
  if (!is_drafting()) {
    return;
  }
  cache.expire(coarse_now());
  if (const auto joined = joined_tables(cache, request)) {
    draft_->depend(cache, request, *joined);
  } else {
    spoil();
  }
}

void CachedReader::spoil() {
  if (draft_ != nullptr) {
    draft_->spoil();
  }
}

MissCause CachedReader::cause_for_draft() const {
  return draft_ != nullptr && draft_->follows_change() ? MissCause::changed : MissCause::absent;
}

std::optional<RowList> CachedReader::remembered(ClassCache& cache, const Request& request) {
  Patience patience(cache.placement().database(), Patience::before_own_query);
  return remembered(cache, request, patience);
}

std::optional<RowList> CachedReader::remembered(ClassCache& cache, const Request& request, Patience& patience) {
  std::optional<RowList> rows = cache.find(request, coarse_now());
  if (!rows && cache.full_table() != nullptr && cache.full_table()->was_ever_wanted()) {
    if (std::optional<Basis> found = from_full_table(cache, request, patience)) {
      rows = std::move(found->rows);
    }
  }
  if (const auto narrowed = rows ? std::nullopt : narrow(cache, request)) {
    if (const auto versions = cache.find(narrowed->by_key, coarse_now())) {
      rows = widen(cache, request, *narrowed, *versions);
    }
  }
  return rows;
}

RowList CachedReader::counted(ClassCache& cache, Found found) {
  if (found.is_hit) {
    cache.count_hit(this_thread_record());
  } else {
    cache.count_miss(found.cause);
  }
  return std::move(found.rows);
}

std::optional<CachedReader::Evaluable> CachedReader::evaluable(const ClassCache& cache, const Selection& selection) {
  const auto read = attributes_to_evaluate(selection);
  if (!read || !cache.exactness()->covers(*read)) {
    return std::nullopt;
  }
  return Evaluable{{read->begin(), read->end()}, cache.columns().loading_may_adjust(*read)};
}

std::optional<CachedReader::Narrowed> CachedReader::narrow(const ClassCache& cache, const Request& request) {
  const Placement& placement = cache.placement();
  const std::vector<std::size_t>& key = placement.mapped().key;
  const bool more_than_key = request.rest || request.attributes.size() > key.size();
  // A full cache with a load filter holds only what the rest of the request may be needed to recognize.
  if (key.empty() || !more_than_key || !std::ranges::includes(request.attributes, key) ||
      !placement.options().load_filter.empty()) {
    return std::nullopt;
  }
  const std::optional<Evaluable> read = evaluable(cache, request.selection());
  if (!read) {
    return std::nullopt;
  }
  Views values;
  for (const std::size_t attribute : key) {
    values.push_back(*request.value_of(attribute));
  }
  Request by_key = Request::for_values(key, values);
  by_key.is_capped = placement.mapped().is_dated();
  return Narrowed{std::move(by_key), read->needs_verbatim};
}

std::optional<RowList> CachedReader::widen(const ClassCache& cache, const Request& request, const Narrowed& narrowed,
                                           const RowList& versions) {
  if ((narrowed.by_key.is_capped && versions.size() > Request::most_versions) ||
      (narrowed.needs_verbatim && !std::ranges::all_of(versions, &Row::verbatim))) {
    return std::nullopt;
  }
  const Selection selection = request.selection();
  const Matcher matches(cache.placement(), selection.filter);
  std::vector<Row> rows;
  std::ranges::copy_if(versions, std::back_inserter(rows), std::cref(matches));
  arrange(cache.placement(), selection, rows);
  return RowList(std::move(rows));
}

std::optional<JoinedTables> CachedReader::joined_tables(ClassCache& cache, const Request& request) {
  if (!request.rest) {
    return JoinedTables();
  }
  const Placement& placement = cache.placement();
  if (has_unnamed_sql(*request.rest)) {
    return std::nullopt;
  }
  JoinedTables joined;
  for (const JoinRead& join : joins_of(placement, *request.rest)) {
    const Placement& other = *join.far;
    if (lifetime(other.options()) < lifetime(placement.options())) {
      return std::nullopt;
    }
    const std::vector<TableName> under_view = base_tables(other);
    const std::vector<TableName> own = own_tables(other);
    std::ranges::copy(under_view, std::back_inserter(joined.tables));
    std::ranges::copy(own, std::back_inserter(under_view.empty() ? joined.tables : joined.views));
    if (under_view.empty() && join.node->op != Op::sql) {
      joined.rows.push_back(far_rows_of(cache, request, join));
    } else {
      std::ranges::copy(under_view, std::back_inserter(joined.wholly_read));
      std::ranges::copy(own, std::back_inserter(joined.wholly_read));
    }
  }
  if (!joined.tables.empty()) {
    FollowedDatabase& database = directory_.database_of(placement);
    database.listen(cache, joined.tables);
    database.listen(cache, joined.views);
  }
  return joined;
}

}  // namespace attune::detail
