// How a CachedReader loads and uses a full table.
#include <fmt/core.h>

#include <algorithm>

#include "core/engine/cached_reader.hpp"
#include "core/query/evaluate.hpp"
#include "core/query/plan.hpp"

namespace attune::detail {
namespace {

// True if every condition of `held` is among those of `asked`, so that no row outside it can match.
bool stays_within(const Filter& asked, const Filter& held) {
  const std::vector<Filter> conditions = expr::conjuncts(asked);
  return std::ranges::all_of(expr::conjuncts(held), [&](const Filter& needed) {
    return std::ranges::any_of(conditions, [&](const Filter& condition) { return same_expr(condition, needed); });
  });
}

Filter plan_load_filter(Reader& reader, const Placement& placement) {
  const Class& mapped = placement.mapped();
  std::vector<Filter> conditions = expr::conjuncts(placement.options().load_filter);
  for (std::size_t axis = 0; axis < mapped.axes.size(); ++axis) {
    const auto names_axis = [&](const Filter& condition) {
      return (condition->op == Op::as_of || condition->op == Op::all_versions) && condition->index == axis;
    };
    if (std::ranges::none_of(conditions, names_axis)) {
      conditions.push_back(expr::all_versions(axis));
    }
  }
  const Query query{.mapped = &mapped, .filter = expr::all_of(std::move(conditions))};
  return plan_query_at(reader, query, placement, placement.source()).parts.front().selection.filter;
}

}  // namespace

void CachedReader::check_load_filter(const Placement& placement) {
  if (any_node(placement.options().load_filter, [](const ExprNode& node) { return joins_class(node.op); })) {
    throw Invalid(
        fmt::format("the load filter of {} may use only that class's own attributes, since a change to "
                    "another class would not reload its rows",
                    placement.mapped().name));
  }
  load_filter(placement);
}

const Filter& CachedReader::load_filter(const Placement& placement) {
  if (placement.options().load_filter.empty()) {
    return placement.options().load_filter;
  }
  const std::lock_guard lock(mutex_);
  const auto found = load_filters_.find(&placement);
  return found != load_filters_.end() ? found->second
                                      : load_filters_[&placement] = plan_load_filter(direct_, placement);
}

bool CachedReader::refresh_full_table(ClassCache& cache, Patience& patience, IfLocked if_locked) {
  FillReader reader(directory_, direct_, cache);
  return cache.full_table()->refresh(
      load_filter(cache.placement()),
      [&](const Selection& selection, bool whole) { return reader.read_for_full_table(selection, whole, if_locked); },
      [&] { return patience.for_refresh([&] { return !cache.full_table()->is_being_refreshed(); }); });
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
  const bool complete = stays_within(selection.filter, load_filter(placement));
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
