#include "core/filter/tree.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace attune::detail {
namespace {

const std::vector<Value>& argument_for(const ExprNode& parameter, const Arguments& arguments) {
  if (parameter.index >= arguments.size()) {
    throw Invalid(fmt::format("the relationship needs at least {} arguments, but was given {}", parameter.index + 1,
                              arguments.size()));
  }
  return arguments[parameter.index];
}

bool same_joins(const Join& left, const Join& right) {
  const auto same_end = [](JoinEnd a, JoinEnd b) { return a.index == b.index && a.is_axis == b.is_axis; };
  return same_end(left.near, right.near) && same_end(left.far, right.far);
}

}  // namespace

std::string_view name_of(Op op) {
  static constexpr std::array names{"constant",
                                    "attribute",
                                    "parameter",
                                    "java_constant",
                                    "and",
                                    "or",
                                    "not",
                                    "=",
                                    "<>",
                                    "<",
                                    "<=",
                                    ">",
                                    ">=",
                                    "is_null",
                                    "in",
                                    "in",
                                    "like",
                                    "exists",
                                    "as_of",
                                    "all_versions",
                                    "related",
                                    "only_if",
                                    "lower",
                                    "upper",
                                    "substring",
                                    "concat",
                                    "add",
                                    "subtract",
                                    "multiply",
                                    "divide",
                                    "modulo",
                                    "absolute",
                                    "year",
                                    "month",
                                    "day",
                                    "integer_to_text",
                                    "text_to_integer",
                                    "contains",
                                    "overlaps",
                                    "text_at",
                                    "number_at",
                                    "sql",
                                    "count",
                                    "count_distinct",
                                    "min",
                                    "max",
                                    "sum",
                                    "average",
                                    "sample_variance",
                                    "population_variance",
                                    "sample_deviation",
                                    "population_deviation"};
  static_assert(names.size() == static_cast<std::size_t>(Op::population_deviation) + 1);
  return names.at(static_cast<std::size_t>(op));
}

Op mirrored(Op comparison) {
  switch (comparison) {
    case Op::less:
      return Op::greater;
    case Op::less_equal:
      return Op::greater_equal;
    case Op::greater:
      return Op::less;
    case Op::greater_equal:
      return Op::less_equal;
    default:
      return comparison;
  }
}

bool satisfies(Op comparison, std::weak_ordering order) {
  switch (comparison) {
    case Op::equal:
      return std::is_eq(order);
    case Op::not_equal:
      return std::is_neq(order);
    case Op::less:
      return std::is_lt(order);
    case Op::less_equal:
      return std::is_lteq(order);
    case Op::greater:
      return std::is_gt(order);
    default:
      return std::is_gteq(order);
  }
}

const Value* constant_of(const Expr& expression) {
  return !expression.empty() && expression->op == Op::constant ? &expression->value : nullptr;
}

bool same_expr(const Expr& left, const Expr& right) {
  if (left.empty() || right.empty() || &*left == &*right) {
    return left.empty() == right.empty();
  }
  return left->op == right->op && left->index == right->index && left->value == right->value &&
         left->value.view().index() == right->value.view().index() && left->values == right->values &&
         std::ranges::equal(left->joins, right->joins, same_joins) &&
         std::ranges::equal(left->operands, right->operands, same_expr);
}

bool any_node(const Expr& expression, FunctionRef<bool(const ExprNode&)> test) {
  return !expression.empty() &&
         (test(*expression) ||
          std::ranges::any_of(expression->operands, [&](const Expr& operand) { return any_node(operand, test); }));
}

bool mentions_attribute(const Expr& expression, std::size_t attribute) {
  if (expression.empty() || joins_class(expression->op)) {
    return false;
  }
  return (expression->op == Op::attribute && expression->index == attribute) ||
         std::ranges::any_of(expression->operands,
                             [&](const Expr& operand) { return mentions_attribute(operand, attribute); });
}

Expr with_operands(const Expr& expression, std::span<const Expr> operands) {
  if (std::ranges::equal(expression->operands, operands, {}, &Expr::operator->, &Expr::operator->)) {
    return expression;
  }
  ExprNode node = *expression;
  node.operands.assign(operands.begin(), operands.end());
  return Expr(std::move(node));
}

Expr bind_arguments(const Expr& expression, const Arguments& arguments) {
  if (expression.empty()) {
    return expression;
  }
  const ExprNode& node = *expression;
  if (node.op == Op::parameter) {
    const std::vector<Value>& given = argument_for(node, arguments);
    if (given.size() != 1) {
      throw Invalid(fmt::format("argument {} of the relationship is one value, not {}", node.index + 1, given.size()));
    }
    return expr::constant(given.front());
  }
  if (node.op == Op::in_parameter && node.operands.at(1)->op == Op::parameter) {
    return expr::in({bind_arguments(node.operands[0], arguments)}, argument_for(*node.operands[1], arguments));
  }
  std::vector<Expr> operands;
  operands.reserve(node.operands.size());
  for (const Expr& operand : node.operands) {
    operands.push_back(bind_arguments(operand, arguments));
  }
  if ((node.op == Op::equal || node.op == Op::not_equal) && operands.size() == 2) {
    for (const std::size_t side : {0U, 1U}) {
      if (node.operands[side]->op == Op::parameter && operands[side]->value.is_null()) {
        const Filter test = expr::apply(Op::is_null, {operands[1 - side]});
        return node.op == Op::equal ? test : expr::negation(test);
      }
    }
  }
  return with_operands(expression, operands);
}

Expr marked_lazy(const Expr& attribute) {
  ExprNode node = *attribute;
  node.values = {true};
  return Expr(std::move(node));
}

Expr outer_attribute(std::size_t index, std::size_t level) {
  return Expr({.op = Op::attribute, .index = index, .value = static_cast<std::int64_t>(level)});
}

}  // namespace attune::detail
