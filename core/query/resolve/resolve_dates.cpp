#include <fmt/core.h>

#include "core/filter/tree.hpp"
#include "core/query/resolve/resolver.hpp"

namespace attune::detail {

Filter Resolver::rows(const Filter& asked) {
  const Filter& usual = mapped().default_filter;
  const Filter filter = unfiltered_ || usual.empty() ? asked : expr::all_of({asked, usual});
  if (!mapped().is_dated()) {
    return filter.empty() ? filter : as_selection_filter(condition(filter));
  }
  std::vector<Filter> conditions{condition(take_dates(filter))};
  for (const Axis& axis : mapped().axes) {
    conditions.push_back(date_condition(axis));
  }
  return as_selection_filter(connected(Op::all_of, conditions));
}

AsOf Resolver::dates(const QueryArguments* arguments) const {
  const auto date = [&](const Reading& reading) -> std::optional<Timestamp> {
    if (arguments != nullptr && reading.date && is_placeholder(reading.date->expr)) {
      return arguments->date(reading.date->expr->index);
    }
    const Value* constant = reading.date ? constant_of(reading.date->expr) : nullptr;
    return constant != nullptr && !constant->is_null() ? std::optional(constant->get<Timestamp>()) : std::nullopt;
  };
  return {.business = date(readings_[0]),
          .processing = date(readings_[1]),
          .all_business = readings_[0].all_versions,
          .all_processing = readings_[1].all_versions};
}

// Notes the dates that the filter names, which override those that the query came with, and returns the rest.
Filter Resolver::take_dates(const Filter& filter) {
  std::vector<Filter> rest;
  std::array<bool, 2> named{};
  for (const Filter& conjunct : expr::conjuncts(filter)) {
    if (conjunct->op != Op::as_of && conjunct->op != Op::all_versions) {
      rest.push_back(conjunct);
      continue;
    }
    if (conjunct->index >= mapped().axes.size()) {
      fail(fmt::format("it has no as-of attribute at position {}", conjunct->index));
    }
    const Axis& axis = mapped().axes[conjunct->index];
    const Reading reading = reading_named_by(*conjunct);
    Reading& current = readings_[axis.processing ? 1 : 0];
    const auto date_of = [](const Reading& of) { return of.date ? of.date->expr : Expr(); };
    if (std::exchange(named[axis.processing ? 1 : 0], true) && !same_expr(date_of(current), date_of(reading))) {
      fail(fmt::format("the query gives two different dates for {}", axis.name));
    }
    current = reading;
  }
  return expr::all_of(std::move(rest));
}

Resolver::Reading Resolver::reading_named_by(const ExprNode& node) const {
  if (node.op == Op::all_versions) {
    return {.all_versions = true};
  }
  const Axis& axis = mapped().axes[node.index];
  const Expr& written = node.operands.at(0);
  if (!written.empty() && written->op == Op::java_constant && written->value.get<std::string>() == axis.infinity) {
    return {typed_constant(placement_->infinity(axis))};
  }
  if (holes_ != nullptr && is_placeholder(written)) {
    return {date_argument(written->index)};
  }
  const Typed date = value_beside(written, type_of(*placement_, mapped().attributes[axis.to]));
  const Value* constant = constant_of(date.expr);
  if (constant == nullptr || (!constant->is_null() && !is_moment(date.type.type))) {
    fail(fmt::format("{} takes a date or a timestamp, not {}", axis.name, describe(date.type)));
  }
  return {typed_constant(convert(*constant, Type::timestamp))};
}

Filter Resolver::date_condition(const Axis& axis) {
  Reading& reading = readings_[axis.processing ? 1 : 0];
  if (reading.all_versions) {
    return expr::constant(true);
  }
  if (!reading.date) {
    const auto fallback = placement_->default_date(axis);
    if (!fallback) {
      fail(fmt::format("give a date for {}, or ask for all its versions; the mapping has no defaultIfNotSpecified",
                       axis.name));
    }
    reading.date = typed_constant(*fallback);
  }
  return period_holds(axis, *reading.date);
}

Filter Resolver::compare_dates(Dialect dialect, Op op, const Typed& left, const Typed& right) const {
  if (holes_ != nullptr && (is_placeholder(left.expr) || is_placeholder(right.expr))) {
    return holes_->add_date_comparison(dialect, op, left, right);
  }
  return naming_class([&] { return comparison(dialect, op, left, right); });
}

// No period holds a date at or past infinity, so such a date stands for the periods that are still open.
Filter Resolver::period_holds(const Axis& axis, const Typed& date) const {
  const Typed from = typed_attribute(*placement_, axis.from);
  const Typed to = typed_attribute(*placement_, axis.to);
  const Typed infinity = typed_constant(placement_->infinity(axis));
  const auto test = [&](Op op, const Typed& left, const Typed& right) {
    return compare_dates(placement_->dialect(), op, left, right);
  };
  const Filter at_infinity = test(Op::greater_equal, date, infinity);
  const std::array open{at_infinity, test(Op::equal, to, infinity)};
  const std::array within{negated(at_infinity), test(axis.to_inclusive ? Op::less : Op::less_equal, from, date),
                          test(axis.to_inclusive ? Op::greater_equal : Op::greater, to, date)};
  return connected(Op::any_of, std::array{connected(Op::all_of, open), connected(Op::all_of, within)});
}

}  // namespace attune::detail
