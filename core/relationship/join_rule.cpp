#include "core/relationship/join_rule.hpp"

#include <algorithm>

#include "core/filter/tree.hpp"

namespace attune::detail {
namespace {

ValueView near_value(Topology& topology, const DatedRow& from, const JoinEnd& end) {
  const Class& near = topology.model().class_of(from.row);
  if (!end.is_axis) {
    return from.row.get(near.attributes[end.index].field);
  }
  const Axis& axis = near.axes[end.index];
  std::optional<Timestamp> date = axis.processing ? from.dates.processing : from.dates.business;
  if (!date && !(axis.processing ? from.dates.all_processing : from.dates.all_business)) {
    date = placement_of_row(topology, from.row).default_date(axis);
  }
  // A row that was read among all versions has no date but its own start.
  return date ? ValueView(*date) : from.row.get(near.attributes[axis.from].field);
}

}  // namespace

JoinRule::JoinRule(const Model& model, const Hop& hop) : far_(model[hop.target]), hop_(hop) {
  for (const Join& join : hop.joins) {
    if (!join.far.is_axis && join.far.index != far_.unstored_source()) {
      attributes_.push_back(join.far.index);
    }
  }
  std::ranges::sort(attributes_);
  attributes_.erase(std::unique(attributes_.begin(), attributes_.end()), attributes_.end());
  for (const Filter& condition : expr::conjuncts(hop.filter)) {
    if (condition->op == Op::as_of || condition->op == Op::all_versions) {
      filtered_axes_.push_back(&far_.axes[condition->index]);
    }
  }
  carries_source_ = far_.source && !mentions_attribute(hop.filter, *far_.source);
}

std::optional<std::size_t> JoinRule::carried_source(const Class& near) const {
  const bool carries =
      carries_source_ && near.source && near.attributes[*near.source].name == far_.attributes[*far_.source].name;
  return carries ? near.source : std::nullopt;
}

std::optional<FarKey> JoinRule::far_key(Topology& topology, const DatedRow& from) const {
  const Class& near = topology.model().class_of(from.row);
  FarKey key{.dates = from.dates, .values = std::vector<Value>(attributes_.size())};
  key.dates.business_until.reset();
  if (const auto source = carried_source(near)) {
    key.source = from.row.get(near.attributes[*source].field);
  }
  for (const Axis* axis : filtered_axes_) {
    set_date(key.dates, *axis, std::nullopt);
  }
  for (const Join& join : hop_.joins) {
    const ValueView value = near_value(topology, from, join.near);
    if (value.is_null() || !apply(key, join.far, value)) {
      return std::nullopt;
    }
  }
  return key;
}

bool JoinRule::apply(FarKey& key, const JoinEnd& far, const ValueView& value) const {
  if (far.is_axis) {
    set_date(key.dates, far_.axes[far.index], convert(value, Type::timestamp).get<Timestamp>());
    return true;
  }
  if (far.index == far_.source) {
    key.source = value;
  }
  if (far.index == far_.unstored_source()) {
    return true;
  }
  Value& part = key.values[static_cast<std::size_t>(std::ranges::find(attributes_, far.index) - attributes_.begin())];
  try {
    part = part.is_null() ? convert(value, far_.attributes[far.index].type) : part;
  } catch (const Invalid&) {
    return false;  // the far attribute cannot hold it
  }
  return same(part, value);
}

std::vector<std::size_t> JoinRule::inputs(const Class& near) const {
  std::vector<std::size_t> read;
  if (near.source) {
    read.push_back(*near.source);
  }
  for (const Join& join : hop_.joins) {
    read.push_back(join.near.is_axis ? near.axes[join.near.index].from : join.near.index);
  }
  return read;
}

std::optional<std::vector<std::size_t>> JoinRule::identity_in(const Class& near) const {
  const auto joins_axis = [](const Join& join) { return join.near.is_axis || join.far.is_axis; };
  if (!hop_.filter.empty() || far_.key.empty() || std::ranges::any_of(hop_.joins, joins_axis)) {
    return std::nullopt;
  }
  std::vector<std::size_t> identity;
  std::size_t joins_used = 0;
  for (const std::size_t part : far_.identity) {
    const auto join = std::ranges::find(hop_.joins, part, [](const Join& each) { return each.far.index; });
    if (join != hop_.joins.end()) {
      identity.push_back(join->near.index);
      ++joins_used;
    } else if (const auto source = part == far_.source ? carried_source(near) : std::nullopt) {
      identity.push_back(*source);
    } else {
      return std::nullopt;
    }
  }
  return joins_used == hop_.joins.size() ? std::optional(identity) : std::nullopt;
}

const Placement& placement_of_row(Topology& topology, const Row& row) {
  const Class& mapped = topology.model().class_of(row);
  return topology.place(mapped, mapped.source ? row.get(mapped.attributes[*mapped.source].field) : ValueView());
}

void set_date(AsOf& dates, const Axis& axis, std::optional<Timestamp> date) {
  (axis.processing ? dates.processing : dates.business) = date;
  (axis.processing ? dates.all_processing : dates.all_business) = false;
}

}  // namespace attune::detail
