#include "core/query/paging.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/filter/evaluator.hpp"
#include "core/query/select.hpp"
#include "core/sql/select_statement.hpp"
#include "core/sql/sql_writer.hpp"

namespace attune::detail {
namespace {

Filter same_stored_row(const Class& mapped, const Row& row) {
  std::vector<Filter> conditions;
  for (const Attribute& attribute : mapped.attributes) {
    if (attribute.role == Attribute::Role::to || (attribute.key && attribute.role == Attribute::Role::plain)) {
      conditions.push_back(expr::equal(attribute.index, row.get(attribute.field)));
    }
  }
  return expr::all_of(std::move(conditions));
}

// Nulls come first in ascending order, and so last in descending order.
Filter strictly_after(Dialect dialect, const Typed& by, bool descending, const Typed& value) {
  if (value.type.untyped) {
    return descending ? expr::constant(false) : negated(null_test(by));
  }
  const Filter beyond = comparison(dialect, descending ? Op::less : Op::greater, by, value);
  const bool never_null = by.expr->op == Op::attribute && !by.type.column->nullable;
  return descending && !never_null ? connected(Op::any_of, std::array{beyond, null_test(by)}) : beyond;
}

}  // namespace

std::vector<Order> total_order(const Query& query) {
  std::vector<Order> order = query.order;
  if (order.empty() && !query.limit && query.offset == 0 && !query.after) {
    return order;
  }
  const auto add = [&](std::size_t index) {
    const Expr by = expr::attribute(index);
    if (std::ranges::none_of(order, [&](const Order& step) { return same_expr(step.by, by); })) {
      order.push_back({by});
    }
  };
  std::ranges::for_each(query.mapped->key, add);
  std::ranges::for_each(query.mapped->axes, add, &Axis::to);
  if (query.mapped->source) {
    add(*query.mapped->source);
  }
  return order;
}

std::vector<Order> resolve_order(const Resolver& resolver, std::span<const Order> order) {
  std::vector<Order> resolved;
  resolved.reserve(order.size());
  for (const Order& step : order) {
    resolved.push_back({resolver.value(step.by).expr, step.descending});
  }
  return resolved;
}

Tuple position_of_after(Reader& reader, const Query& query, std::span<const Order> order) {
  if (!query.after) {
    return {};
  }
  const Class& mapped = *query.mapped;
  const Model& model = reader.topology().model();
  if (!model.is_a(model.class_of(query.after), mapped)) {
    throw Invalid(
        fmt::format("{}: a page cannot start after a row of {}", mapped.name, model.class_of(query.after).name));
  }
  if (mapped.key.empty()) {
    throw Invalid(mapped.name + " has no key, so a page cannot start after one of its rows; use an offset");
  }
  const Value source = mapped.source ? Value(query.after.get(mapped.attributes[*mapped.source].field)) : Value();
  const Placement& placement = reader.topology().place(mapped, source);
  Resolver resolver(&reader, placement, source, query.dates, query.all_sources);
  std::vector<Filter> dates = expr::conjuncts(query.filter);
  std::erase_if(dates, [](const Filter& part) { return part->op != Op::as_of && part->op != Op::all_versions; });
  resolver.rows(expr::all_of(std::move(dates)));
  const std::vector<Order> steps = resolve_order(resolver, order);

  // The database sorts by what it stores, which an adjusted row no longer shows.
  const bool in_row = std::ranges::all_of(steps, can_evaluate, &Order::by);
  if (!in_row || !query.after.verbatim()) {
    const TupleSelection stored{
        .filter = resolver.condition(same_stored_row(mapped, query.after)), .order = steps, .with_sort_key = true};
    if (std::vector<Tuple> found = compute_tuples(reader, placement, stored); !found.empty()) {
      return std::move(found.front());
    }
  }
  if (!in_row) {
    throw NotFound(describe_identity(mapped, identity_of(mapped, query.after)) +
                   " is gone, so its place in an order by related attributes is not known");
  }
  Tuple position;
  for (const Order& step : steps) {
    position.push_back(Evaluator(placement, step.by, OnFault::null).value(query.after));
  }
  return position;
}

Filter following(const Placement& placement, const Filter& filter, std::span<const Order> order,
                 std::span<const Value> position) {
  if (position.empty() || never_holds(filter)) {
    return filter;
  }
  const Dialect dialect = placement.dialect();
  std::vector<Filter> required = expr::conjuncts(filter);
  std::vector<Filter> tied;
  std::vector<Filter> choices;
  for (std::size_t i = 0; i < order.size(); ++i) {
    const Typed by{order[i].by, planned_type(placement, order[i].by)};
    const Typed value = typed_constant(position[i]);
    const Filter beyond = strictly_after(dialect, by, order[i].descending, value);
    if (i == 0 && order.size() > 1 && (beyond->op == Op::greater || beyond->op == Op::less)) {
      // Says nothing new, but lets an index start at the page.
      required.push_back(comparison(dialect, order[i].descending ? Op::less_equal : Op::greater_equal, by, value));
    }
    tied.push_back(beyond);
    choices.push_back(connected(Op::all_of, tied));
    // Two bounds, because a column's own collation may take more texts for equal than the order does.
    if (is_text(value.type.type)) {
      tied.back() = comparison(dialect, Op::less_equal, by, value);
      tied.push_back(comparison(dialect, Op::greater_equal, by, value));
    } else {
      tied.back() = value.type.untyped ? null_test(by) : comparison(dialect, Op::equal, by, value);
    }
  }
  required.push_back(connected(Op::any_of, choices));
  return as_selection_filter(connected(Op::all_of, required));
}

}  // namespace attune::detail
