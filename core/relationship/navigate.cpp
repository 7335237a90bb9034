#include "core/relationship/navigate.hpp"

#include <fmt/core.h>

#include <set>

#include "core/query/evaluate.hpp"
#include "core/query/plan.hpp"
#include "core/relationship/hop.hpp"
#include "core/relationship/join_rule.hpp"
#include "core/value/value_order.hpp"

namespace attune::detail {
namespace {

// The owner is tested as it is held, whatever the database has by now.
bool passes_owner_filter(Reader& reader, const Filter& filter, const Row& owner) {
  if (filter.empty()) {
    return true;
  }
  const Class& mapped = reader.topology().model().class_of(owner);
  const Filter at_source =
      mapped.source ? expr::equal(*mapped.source, owner.get(mapped.attributes[*mapped.source].field)) : Filter();
  const Plan plan = plan_query(
      reader,
      {.mapped = &mapped, .filter = expr::all_of({filter, at_source}), .dates = all_versions(), .unfiltered = true});
  if (plan.parts.empty()) {
    return false;
  }
  const PlannedSelection& part = plan.parts.front();
  if (attributes_to_evaluate(part.selection)) {
    return Matcher(*part.placement, part.selection.filter)(owner);
  }
  std::vector<Filter> conditions{part.selection.filter};
  for (const Attribute& attribute : mapped.attributes) {
    if (attribute.role == Attribute::Role::from || (attribute.key && attribute.role == Attribute::Role::plain)) {
      conditions.push_back(expr::equal(attribute.index, owner.get(attribute.field)));
    }
  }
  return !reader.select(*part.placement, {.filter = expr::all_of(std::move(conditions))}).empty();
}

// A row that several links lead to is listed once.
RowList without_repeats(Topology& topology, std::span<const DatedRow> reached, const std::vector<Order>& order) {
  std::set<std::vector<Value>, ValueOrder> seen;
  std::vector<Row> rows;
  for (const DatedRow& one : reached) {
    const Class& mapped = topology.model().class_of(one.row);
    std::vector<Value> version = identity_of(mapped, one.row);
    version.emplace_back(static_cast<std::int64_t>(mapped.index));
    for (const Axis& axis : mapped.axes) {
      version.emplace_back(one.row.get(mapped.attributes[axis.from].field));
    }
    if (seen.insert(std::move(version)).second) {
      rows.push_back(one.row);
    }
  }
  if (!rows.empty() && !order.empty()) {
    arrange(placement_of_row(topology, rows.front()), {.order = order}, rows);
  }
  return RowList(std::move(rows));
}

}  // namespace

std::vector<Rows> navigate(Reader& reader, const Relationship& relationship, const Arguments& arguments,
                           std::span<const DatedRow> owners) {
  if (arguments.size() != relationship.parameters.size()) {
    throw Invalid(fmt::format("the relationship {} takes {} arguments, not {}", relationship.name,
                              relationship.parameters.size(), arguments.size()));
  }
  std::vector<Rows> results(owners.size());
  std::vector<DatedRow> reached;
  std::vector<std::size_t> owner_of;  // for each row reached, ascending
  const Filter owner_filter = bind_arguments(relationship.owner_filter, arguments);
  for (std::size_t i = 0; i < owners.size(); ++i) {
    results[i].dates = owners[i].dates;
    if (passes_owner_filter(reader, owner_filter, owners[i].row)) {
      reached.push_back(owners[i]);
      owner_of.push_back(i);
    }
  }
  const bool is_direct = relationship.hops.size() == 1;
  for (const Hop& hop : relationship.hops) {
    std::vector<Rows> found = take_hop(reader, hop, bind_arguments(hop.filter, arguments),
                                       is_direct ? relationship.order : std::vector<Order>(), reached);
    const std::vector<std::size_t> earlier_owner_of = std::exchange(owner_of, {});
    reached.clear();
    for (std::size_t i = 0; i < found.size(); ++i) {
      for (const Row& row : is_direct ? RowList() : found[i].list) {
        reached.push_back({row, found[i].dates});
        owner_of.push_back(earlier_owner_of[i]);
      }
      results[earlier_owner_of[i]] = is_direct ? std::move(found[i]) : Rows{.dates = found[i].dates};
    }
  }
  for (std::size_t start = 0, end = 0; start < reached.size(); start = end) {
    end = static_cast<std::size_t>(std::ranges::upper_bound(owner_of, owner_of[start]) - owner_of.begin());
    results[owner_of[start]].list =
        without_repeats(reader.topology(), std::span(reached).subspan(start, end - start), relationship.order);
  }
  return results;
}

}  // namespace attune::detail
