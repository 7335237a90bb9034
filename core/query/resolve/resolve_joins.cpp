#include <fmt/core.h>

#include <algorithm>

#include "core/filter/tree.hpp"
#include "core/query/resolve/resolver.hpp"
#include "core/query/resolve/sources.hpp"
#include "core/query/run/project.hpp"
#include "core/value/at_scale.hpp"

namespace attune::detail {
namespace {

// A constant from which the type can be told again.
Value example_of(const ValueType& type) {
  switch (type.type) {
    case Type::decimal:
      return Decimal::from_digits(1, type.scale == any_scale ? Decimal::max_digits / 2 : type.scale);
    case Type::date:
    case Type::timestamp:
      return convert(Date(), type.type);
    case Type::time:
      return TimeOfDay();
    default:
      return parse_value(type.type, type.type == Type::bytes ? "" : "0");
  }
}

bool joins_to(const std::vector<Join>& joins, std::optional<std::size_t> far_attribute) {
  return std::ranges::any_of(joins, [&](const Join& join) { return join.far.index == far_attribute; });
}

// Keeps the rows whose leading values the near attributes can have, as those would hold them.
std::vector<Value> lookup_table(Dialect dialect, std::span<const Typed> near, const std::vector<Tuple>& found) {
  std::vector<Value> table;
  for (const Tuple& tuple : found) {
    Tuple entry;
    for (const Typed& member : near) {
      compared_as(member.type, type_of(tuple[entry.size()]));
      std::optional<Value> held = held_as(dialect, member.type, tuple[entry.size()]);
      if (!held) {
        break;
      }
      entry.push_back(std::move(*held));
    }
    if (entry.size() == near.size()) {
      table.insert(table.end(), entry.begin(), entry.end());
      table.push_back(tuple.back());
    }
  }
  return table;
}

}  // namespace

Typed Resolver::outer(std::size_t attribute) const {
  return {outer_attribute(attribute, level_), type_of(*placement_, mapped().attributes.at(attribute))};
}

Typed Resolver::join(const ExprNode& node) const {
  if (members_ || node.index >= placement_->model().classes().size() ||
      node.operands.size() != (node.op == Op::exists ? 1U : 2U)) {
    fail(fmt::format("this {} is not well formed", name_of(node.op)));
  }
  FarSide far = far_side(node);
  Topology& topology = placement_->topology();
  if (stays_in_shard(node)) {
    return join_in_database(node, far, topology.beside(*placement_, *far.mapped), source_);
  }
  Value source;
  if (far.mapped->source) {
    if (holes_ != nullptr && !mapped().source && topology.routes().is_following()) {
      fail("a shared plan would not notice that the far side has moved");
    }
    settle_source(far);
    const auto sources = named_sources(topology, *far.mapped, far.condition).values;
    if (!sources || sources->size() != 1 || joins_to(far.joins, far.mapped->source)) {
      return join_across_databases(node, far);
    }
    source = sources->front();
  }
  const Placement& placement = topology.place(*far.mapped, source);
  return &placement.database() == &placement_->database() ? join_in_database(node, far, placement, source)
                                                          : join_across_databases(node, far);
}

// Both sources are in columns, and the join makes them equal.
bool Resolver::stays_in_shard(const ExprNode& node) const {
  const Class& far = placement_->model()[node.index];
  return mapped().stores_source() && placement_->topology().share_shards(mapped(), far) &&
         std::ranges::any_of(node.joins, [&](const Join& join) {
           return !join.near.is_axis && !join.far.is_axis && join.near.index == mapped().source &&
                  join.far.index == far.source;
         });
}

Resolver::FarSide Resolver::far_side(const ExprNode& node) const {
  FarSide far{.mapped = &placement_->model()[node.index], .condition = node.operands[0], .readings = readings_};
  for (const Join& join : node.joins) {
    if (join.near.is_axis || join.far.is_axis) {
      add_axis_join(far, join);
    } else if (mapped().source == join.near.index && !source_.is_null() && !stays_in_shard(node)) {
      far.condition = expr::all_of({far.condition, expr::equal(join.far.index, source_)});
    } else {
      far.joins.push_back(join);
    }
  }
  return far;
}

void Resolver::add_axis_join(FarSide& far, const Join& join) const {
  Reading near;
  if (join.near.is_axis) {
    const Axis& axis = mapped().axes.at(join.near.index);
    near = readings_[axis.processing ? 1 : 0];
    if (!near.date) {
      near = {outer(axis.from)};  // one of all the versions has no date but its own start
    }
  } else {
    near.date = outer(join.near.index);
  }
  if (join.far.is_axis) {
    far.readings[far.mapped->axes.at(join.far.index).processing ? 1 : 0] = near;
  } else if (constant_of(near.date->expr) != nullptr) {
    far.condition =
        expr::all_of({far.condition, expr::apply(Op::equal, {expr::attribute(join.far.index), near.date->expr})});
  } else {
    far.equal_dates.emplace_back(join.far.index, *near.date);
  }
}

// Adds the far side's sources to its condition, unless that names them already.
void Resolver::settle_source(FarSide& far) const {
  const std::size_t attribute = *far.mapped->source;
  const auto by_row = std::ranges::find(far.joins, attribute, [](const Join& join) { return join.far.index; });
  if (named_sources(placement_->topology(), *far.mapped, far.condition).values) {
    return;
  }
  if (by_row != far.joins.end()) {
    far.condition = expr::all_of(
        {far.condition, expr::in({expr::attribute(attribute)}, sources_stored_in(by_row->near.index, *far.mapped))});
  } else if (source_name_ == far.mapped->attributes[attribute].name) {
    if (source_.is_null()) {
      fail(fmt::format("to reach {} through a class without a source, the query has to name one source",
                       far.mapped->name));
    }
    far.condition = expr::all_of({far.condition, expr::equal(attribute, source_)});
  } else if (!all_sources_) {
    fail(fmt::format("the condition on {} has to name a value of its source attribute '{}'", far.mapped->name,
                     far.mapped->attributes[attribute].name));
  }
}

std::vector<Value> Resolver::sources_stored_in(std::size_t attribute, const Class& far) const {
  if (reader_ == nullptr) {
    fail(fmt::format("this cannot reach {}, which is in other databases", far.name));
  }
  const Query all{.mapped = &mapped(),
                  .filter = mapped().source && !source_.is_null() ? expr::equal(*mapped().source, source_) : Filter(),
                  .dates = all_versions(),
                  .all_sources = mapped().source && source_.is_null(),
                  .unfiltered = true};
  std::vector<Value> sources;
  for (Tuple& found :
       run_projection(*reader_, {.from = all, .columns = {expr::attribute(attribute)}, .distinct = true})) {
    sources.push_back(std::move(found.front()));
  }
  return sources;
}

Typed Resolver::join_in_database(const ExprNode& node, const FarSide& far, const Placement& placement,
                                 const Value& source) const {
  // A source passes through a class that has none, to reach the next one that has.
  Resolver inner(reader_, placement, far.mapped->source ? source : source_, {}, all_sources_);
  inner.source_name_ = far.mapped->source ? inner.source_name_ : source_name_;
  inner.readings_ = far.readings;
  inner.holes_ = holes_;
  inner.unfiltered_ = unfiltered_;
  inner.level_ = level_ + 1;

  for (const Join& join : far.joins) {
    naming_class([&] {
      comparison(placement.dialect(), Op::equal, outer(join.near.index), typed_attribute(placement, join.far.index));
    });
  }
  std::vector<Filter> conditions{inner.rows(far.condition)};
  for (const auto& dated : far.equal_dates) {
    conditions.push_back(
        compare_dates(placement.dialect(), Op::equal, typed_attribute(placement, dated.first), dated.second));
  }
  ExprNode resolved{.op = node.op,
                    .operands = {expr::all_of(std::move(conditions))},
                    .index = node.index,
                    .value = far.mapped->source ? Value(placement.route().schema) : Value(),
                    .joins = far.joins};
  ValueType type;
  if (node.op == Op::related) {
    const Typed found = inner.value(node.operands[1]);
    resolved.operands.push_back(found.expr);
    type = found.type;
  }
  return {Expr(std::move(resolved)), type};
}

Typed Resolver::join_across_databases(const ExprNode& node, const FarSide& far) const {
  const bool dated_by_row = far.mapped->is_dated() && std::ranges::any_of(far.readings, [](const Reading& reading) {
                              return reading.date && constant_of(reading.date->expr) == nullptr;
                            });
  if (reader_ == nullptr || dated_by_row || !far.equal_dates.empty()) {
    fail(fmt::format("{} is in another database, which {} cannot reach", far.mapped->name,
                     reader_ == nullptr ? "this" : "a join that takes its date from each row"));
  }
  Resolver dated = *this;
  dated.readings_ = far.readings;
  Projection projection{.from = {.mapped = far.mapped,
                                 .filter = far.condition,
                                 .dates = dated.dates(),
                                 .all_sources = all_sources_,
                                 .unfiltered = unfiltered_}};
  std::vector<Typed> near;
  std::vector<Filter> conditions;
  for (const Join& join : far.joins) {
    projection.columns.push_back(expr::attribute(join.far.index));
    near.push_back(typed_attribute(*placement_, join.near.index));
    conditions.push_back(negated(null_test(near.back())));  // exists is never unknown
  }

  if (node.op == Op::related) {
    projection.columns.push_back(node.operands[1]);
    for (const std::size_t part : far.mapped->key) {
      projection.from.order.push_back({expr::attribute(part)});
    }
    std::vector<ValueType> types;
    const std::vector<Tuple> found = run_projection(*reader_, projection, &types);
    if (types.empty() || types.back().untyped) {
      return typed_constant({});
    }
    const Typed example = typed_constant(example_of(types.back()));
    return {Expr({.op = Op::related,
                  .operands = {example.expr},
                  .index = node.index,
                  .values = naming_class([&] { return lookup_table(placement_->dialect(), near, found); }),
                  .joins = far.joins}),
            example.type};
  }

  if (near.empty()) {
    projection.columns = {expr::constant(true)};
    projection.from.limit = 1;
    return typed_constant(!run_projection(*reader_, projection).empty());
  }
  projection.distinct = true;
  std::vector<Value> keys;
  for (const Tuple& found : run_projection(*reader_, projection)) {
    if (std::ranges::none_of(found, &Value::is_null)) {
      keys.insert(keys.end(), found.begin(), found.end());
    }
  }
  conditions.push_back(naming_class([&] { return membership(placement_->dialect(), near, keys); }));
  return {connected(Op::all_of, conditions), {}};
}

}  // namespace attune::detail
