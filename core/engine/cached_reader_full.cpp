// How a CachedReader loads and uses a full table.
#include <algorithm>

#include "core/engine/cached_reader.hpp"
#include "core/filter/tree.hpp"
#include "core/query/evaluate.hpp"

namespace attune::detail {
namespace {

// True if every condition of `held` is among those of `asked`, so that no row outside it can match.
bool stays_within(const Filter& asked, const Filter& held) {
  const std::vector<Filter> conditions = expr::conjuncts(asked);
  return std::ranges::all_of(expr::conjuncts(held), [&](const Filter& needed) {
    return std::ranges::any_of(conditions, [&](const Filter& condition) { return same_expr(condition, needed); });
  });
}

}  // namespace

bool CachedReader::refresh_full_table(ClassCache& cache, Patience& patience, IfLocked if_locked) {
  FullTableReader source(directory_, direct_, cache, if_locked);
  return cache.full_table()->refresh(load_filters_.of(cache.placement()), source, [&] {
    return patience.for_refresh([&] { return !cache.full_table()->is_being_refreshed(); });
  });
}

std::optional<RowList> CachedReader::from_full_table(ClassCache& cache, const Request& request, Patience& patience) {
  if (cache.full_table() == nullptr || !cache.serves(coarse_now())) {
    return std::nullopt;
  }
  const Placement& placement = cache.placement();
  const Selection selection = request.selection();
  const auto read = attributes_to_evaluate(selection);
  const auto exactness = cache.exactness();
  if (!read || !exactness->covers(*read)) {
    return std::nullopt;
  }
  const bool needs_verbatim = cache.columns().loading_may_adjust(*read);
  const bool complete = stays_within(selection.filter, load_filters_.of(placement));
  const Class& mapped = placement.mapped();
  const bool at_most_one = !mapped.is_dated() && !mapped.is_abstract() && !mapped.key.empty() &&
                           std::ranges::includes(request.attributes, mapped.key);
  if ((!complete && !at_most_one) || !refresh_full_table(cache, patience)) {
    return std::nullopt;
  }
  auto rows = cache.full_table()->select(request, exactness->pinnable, needs_verbatim);
  if (!rows || (!complete && rows->empty())) {
    return std::nullopt;
  }
  arrange(placement, selection, *rows);
  return RowList(std::move(*rows));
}

}  // namespace attune::detail
