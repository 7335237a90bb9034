#include <fmt/core.h>

#include <algorithm>
#include <ranges>
#include <unordered_set>
#include <utility>

#include "attune/typed/list.hpp"
#include "attune/typed/path.hpp"
#include "core/filter/tree.hpp"
#include "core/relationship/fetch.hpp"

namespace attune::typed {
namespace {

Relationship bound_relationship(const Step& step) {
  Relationship bound = *step.relationship;
  bound.owner_filter = detail::bind_arguments(bound.owner_filter, step.arguments);
  for (Hop& hop : bound.hops) {
    hop.filter = detail::bind_arguments(hop.filter, step.arguments);
  }
  return bound;
}

// A condition on the owner has no place in a value but as a step from the owner's row to itself.
Expr where_owner_qualifies(const Class& owner, const Relationship& relationship, const Expr& value) {
  if (owner.is_abstract() ||
      std::ranges::any_of(owner.key, [&](std::size_t part) { return owner.attributes[part].nullable; })) {
    throw Invalid(
        fmt::format("the relationship {} has a condition on an owner that is abstract or has a nullable key, "
                    "so it cannot give a value to a query; test it with any()",
                    relationship.name));
  }
  std::vector<Join> itself;
  itself.reserve(owner.key.size() + owner.axes.size());
  for (const std::size_t part : owner.key) {
    itself.push_back({{part}, {part}});
  }
  for (const Axis& axis : owner.axes) {
    itself.push_back({{axis.from}, {axis.from}});
  }
  return Expr(
      {.op = Op::related, .operands = {relationship.owner_filter, value}, .index = owner.index, .joins = itself});
}

}  // namespace

Filter any_along(std::span<const Step> steps, Filter condition) {
  for (const Step& step : std::views::reverse(steps)) {
    condition = any_related(bound_relationship(step), std::move(condition));
  }
  return condition;
}

Expr value_along(std::span<const Step> steps, Expr value) {
  for (const Step& step : std::views::reverse(steps)) {
    const Relationship bound = bound_relationship(step);
    Filter onward;  // of several link rows, the one that leads on is meant
    for (const Hop& hop : std::views::reverse(bound.hops)) {
      const Filter condition = expr::all_of({hop.filter, onward});
      value = Expr({.op = Op::related, .operands = {condition, value}, .index = hop.target, .joins = hop.joins});
      onward = expr::exists(hop.target, hop.joins, condition);
    }
    if (!bound.owner_filter.empty()) {
      value = where_owner_qualifies(*step.owner, bound, value);
    }
  }
  return value;
}

void add_fetch(std::vector<Fetch>& fetches, std::span<const Step> steps) {
  if (steps.empty()) {
    return;
  }
  const Step& step = steps.front();
  auto level = std::ranges::find(fetches, step.relationship->name,
                                 [](const Fetch& fetch) -> const std::string& { return fetch.relationship->name; });
  if (level == fetches.end()) {
    level = fetches.insert(level, {step.relationship, step.arguments, {}});
  } else if (level->arguments != step.arguments) {
    throw Invalid(fmt::format("one query cannot fetch {} with two sets of arguments", step.relationship->name));
  }
  add_fetch(level->then, steps.subspan(1));
}

Rows fetched_along(const Rows& rows, const Row& owner, std::span<const Step> steps) {
  const Relationship& relationship = *steps.front().relationship;
  Rows level = rows.fetched_for(owner, relationship);
  if (detail::fetched_arguments(rows, relationship) != steps.front().arguments) {
    throw Invalid(fmt::format("the query fetched {} with other arguments", relationship.name));
  }
  if (steps.size() == 1) {
    return level;
  }
  Rows all;
  std::vector<Row> found;
  std::unordered_set<const detail::RowData*> seen;
  for (const Row& middle : level.list) {
    all = fetched_along(level, middle, steps.subspan(1));
    std::ranges::copy_if(all.list, std::back_inserter(found),
                         [&](const Row& row) { return seen.insert(row.data()).second; });
  }
  all.list = RowList(std::move(found));
  return all;
}

}  // namespace attune::typed
