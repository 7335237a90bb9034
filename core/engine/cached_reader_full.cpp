// How a CachedReader loads and uses a full table.
#include <algorithm>

#include "core/engine/cached_reader.hpp"
#include "core/filter/tree.hpp"

namespace attune::detail {
namespace {

// True if every condition of `held` is among those of `asked`, so that no row outside it can match.
bool stays_within(const Filter& asked, const Filter& held) {
  if (held.empty()) {
    return true;
  }
  const std::vector<Filter> conditions = expr::conjuncts(asked);
  return std::ranges::all_of(expr::conjuncts(held), [&](const Filter& needed) {
    return std::ranges::any_of(conditions, [&](const Filter& condition) { return same_expr(condition, needed); });
  });
}

bool has_one_row_at_most(const Class& mapped, const Request& request) {
  return !mapped.is_dated() && !mapped.is_abstract() && !mapped.key.empty() &&
         std::ranges::includes(request.attributes, mapped.key);
}

}  // namespace

bool CachedReader::refresh_full_table(ClassCache& cache, Patience& patience, FullTable::Caller caller) {
  FullTable& table = *cache.full_table();
  const bool is_reader = caller == FullTable::Caller::reader;
  SnapshotReader source(directory_, direct_, cache, is_reader ? IfLocked::wait : IfLocked::give_up);
  const bool is_current = table.refresh(load_filters_.of(cache.placement()), source, caller, [&] {
    return patience.for_refresh([&] { return !table.is_worth_waiting_for(); });
  });
  if (!is_current && is_reader) {
    refresher_.request(cache);
  }
  return is_current;
}

// A patch has to read the log too, which costs as much as several queries.
bool CachedReader::bring_up_to_date(ClassCache& cache, const Request& request, Patience& patience) {
  const FullTable::Backlog backlog = cache.full_table()->backlog_for(request);
  if (backlog == FullTable::Backlog::small && has_one_row_at_most(cache.placement().mapped(), request) &&
      directory_.follower_of(cache.placement()).has_log()) {
    return false;
  }
  return backlog == FullTable::Backlog::elsewhere || refresh_full_table(cache, patience);
}

bool CachedReader::is_held_whole(const ClassCache& cache, const Filter& filter) const {
  return stays_within(filter, load_filters_.of(cache.placement()));
}

bool CachedReader::is_answerable_in_memory(const ClassCache& cache, const Selection& selection) const {
  return answerable_by_full_table(cache, selection).has_value();
}

std::optional<Basis> CachedReader::from_full_table(ClassCache& cache, const Request& request, Patience& patience,
                                                   const Fill* fill) {
  if (cache.full_table() == nullptr || !cache.serves(coarse_now())) {
    return std::nullopt;
  }
  Selection selection = request.selection();
  const std::optional<Evaluable> read = evaluable(cache, selection);
  if (!read) {
    return std::nullopt;
  }
  const bool complete = is_held_whole(cache, selection.filter);
  if ((!complete && !has_one_row_at_most(cache.placement().mapped(), request)) ||
      !bring_up_to_date(cache, request, patience)) {
    return std::nullopt;
  }
  const FullTable::Search search{selection, read->attributes, read->needs_verbatim};
  if (fill != nullptr && fill->outdated() && fill->outdated()->is_of_full_table) {
    if (std::optional<Basis> basis = cache.full_table()->repair(search, fill->outdated()->basis)) {
      cache.count_repair();
      return basis;
    }
  }
  if (fill != nullptr && fill->may_be_repaired_later()) {
    selection = selection_for_basis(std::move(selection));
  }
  std::optional<Basis> basis = cache.full_table()->select(search);
  return basis && (complete || !basis->rows.empty()) ? basis : std::nullopt;
}

std::optional<CachedReader::Evaluable> CachedReader::answerable_by_full_table(const ClassCache& cache,
                                                                              const Selection& selection) const {
  return cache.serves(coarse_now()) && is_held_whole(cache, selection.filter) ? evaluable(cache, selection)
                                                                              : std::nullopt;
}

std::optional<RowList> CachedReader::without_keeping(ClassCache& cache, const Selection& selection) {
  const auto read = cache.is_worth_keeping(selection) ? std::nullopt : answerable_by_full_table(cache, selection);
  if (!read || !cache.full_table()->is_current()) {
    return std::nullopt;
  }
  std::optional<Basis> found = cache.full_table()->select({selection, read->attributes, read->needs_verbatim});
  if (!found) {
    return std::nullopt;
  }
  spoil();
  return std::move(found->rows);
}

std::optional<std::vector<Tuple>> CachedReader::tally_from_memory(const Placement& placement,
                                                                  const TupleSelection& selection) {
  ClassCache& cache = directory_.cache_of(placement);
  FullTable* table = cache.full_table();
  if (table == nullptr || !table->was_ever_wanted() || !Tally::can_keep(selection)) {
    return std::nullopt;
  }
  const Selection rows{.filter = selection.filter};
  const std::optional<Evaluable> read = answerable_by_full_table(cache, rows);
  if (!read) {
    return std::nullopt;
  }
  depend(cache, Request::of(placement.mapped(), rows));
  Patience patience(placement.database(), Patience::before_own_query);
  auto tuples = refresh_full_table(cache, patience)
                    ? table->tally({rows, read->attributes, read->needs_verbatim}, selection)
                    : std::nullopt;
  if (tuples) {
    cache.count_hit(this_thread_record());
  }
  return tuples;
}

}  // namespace attune::detail
