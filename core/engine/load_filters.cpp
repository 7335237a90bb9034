#include "core/engine/load_filters.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/query/plan.hpp"

namespace attune::detail {
namespace {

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
  const Query query{.mapped = &mapped, .filter = expr::all_of(std::move(conditions)), .unfiltered = true};
  return plan_query_at(reader, query, placement, placement.source()).parts.front().selection.filter;
}

}  // namespace

void LoadFilters::check(const Placement& placement) {
  if (any_node(placement.options().load_filter,
               [](const ExprNode& node) { return joins_class(node.op) || node.op == Op::sql; })) {
    throw Invalid(
        fmt::format("the load filter of {} may use only that class's own attributes, since a change to "
                    "another class would not reload its rows",
                    placement.mapped().name));
  }
  of(placement);
}

const Filter& LoadFilters::of(const Placement& placement) {
  if (placement.options().load_filter.empty()) {
    return placement.options().load_filter;
  }
  const MutexLock lock(mutex_);
  const auto found = planned_.find(&placement);
  return found != planned_.end() ? found->second : planned_[&placement] = plan_load_filter(direct_, placement);
}

}  // namespace attune::detail
