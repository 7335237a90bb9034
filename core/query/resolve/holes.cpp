#include "core/query/resolve/holes.hpp"

#include <algorithm>
#include <utility>

#include "core/filter/tree.hpp"

namespace attune::detail {

Timestamp QueryArguments::date(std::size_t number) const {
  if (number >= first_test) {
    return (*tests[number - first_test])->operands.front()->value.get<Timestamp>();
  }
  return (number == business_date ? dates.business : dates.processing).value();
}

Expr placeholder(std::size_t number, std::vector<Expr> operands) {
  return Expr({.op = Op::parameter, .operands = std::move(operands), .index = number});
}

Filter Holes::add_test(Dialect dialect, std::size_t argument, std::vector<Typed> members) {
  holes_.push_back({dialect, Op::parameter, argument, std::move(members)});
  return placeholder(holes_.size() - 1);
}

Filter Holes::add_date_comparison(Dialect dialect, Op op, const Typed& left, const Typed& right) {
  holes_.push_back({dialect, op, 0, {left, right}});
  return placeholder(holes_.size() - 1);
}

// A member that reaches a dated class has holes of its own, which come earlier.
Fillings Holes::conditions_for(const QueryArguments& arguments) const {
  Fillings conditions;
  conditions.reserve(holes_.size());
  for (const Hole& hole : holes_) {
    if (std::ranges::all_of(hole.members, [](const Typed& member) { return member.expr->op == Op::attribute; })) {
      conditions.push_back(condition_for(hole, hole.members, arguments));
      continue;
    }
    absl::InlinedVector<Typed, 2> members(hole.members.begin(), hole.members.end());
    for (Typed& member : members) {
      if (is_placeholder(member.expr)) {
        member = typed_constant(arguments.date(member.expr->index));
      } else {
        member.expr = filled(member.expr, conditions);
      }
    }
    conditions.push_back(condition_for(hole, members, arguments));
  }
  return conditions;
}

Filter Holes::condition_for(const Hole& hole, std::span<const Typed> members, const QueryArguments& arguments) {
  if (hole.op != Op::parameter) {
    return comparison(hole.dialect, hole.op, members[0], members[1]);
  }
  const Filter& original = *arguments.tests[hole.argument - QueryArguments::first_test];
  const ExprNode& test = *original;
  if (test.op == Op::in) {
    return membership(hole.dialect, members, test.values);
  }
  if (test.op == Op::like) {
    return pattern_match(hole.dialect, members[0], to_text(test.value));
  }
  return comparison(hole.dialect, test.op, members[0], {test.operands[1], type_of(test.operands[1]->value)}, original);
}

Filter filled_filter(const Filter& filter, std::span<const Filter> conditions) {
  return as_selection_filter(filled(filter, conditions));
}

Expr filled(const Expr& expression, std::span<const Filter> conditions) {
  if (is_placeholder(expression)) {
    return conditions[expression->index];
  }
  if (expression.empty() || expression->operands.empty()) {
    return expression;
  }
  const Op op = expression->op;
  absl::InlinedVector<Expr, 6> operands;
  for (const Expr& operand : expression->operands) {
    const bool is_far_filter = joins_class(op) && operands.empty() && !is_lookup(*expression);
    operands.push_back(is_far_filter ? filled_filter(operand, conditions) : filled(operand, conditions));
  }
  if (op == Op::all_of || op == Op::any_of) {
    return connected(op, operands, expression);
  }
  return op == Op::negation ? negated(operands.front()) : with_operands(expression, operands);
}

}  // namespace attune::detail
