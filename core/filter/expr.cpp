#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "attune/error.hpp"
#include "attune/filter.hpp"

namespace attune {

Expr::Expr(ExprNode node) {
  node.depth = 1;
  node.nodes = 1;
  for (const Expr& operand : node.operands) {
    if (!operand.empty()) {
      node.depth = std::max(node.depth, operand->depth + 1);
      node.nodes += operand->nodes;
    }
  }
  if (node.depth > max_depth) {
    throw Invalid(fmt::format("a filter may be nested at most {} deep", max_depth));
  }
  if (node.nodes > max_nodes) {
    throw Invalid(fmt::format("a filter may have at most {} parts; put long lists of values in an `in`", max_nodes));
  }
  node_ = std::make_shared<const ExprNode>(std::move(node));
}

namespace expr {
namespace {

Filter connect(Op op, std::vector<Filter> conditions) {
  if (conditions.size() > 1 && std::ranges::none_of(conditions, [&](const Filter& part) { return part->op == op; })) {
    return apply(op, std::move(conditions));
  }
  std::vector<Filter> flat;
  for (Filter& condition : conditions) {
    if (condition->op == op) {
      flat.insert(flat.end(), condition->operands.begin(), condition->operands.end());
    } else {
      flat.push_back(std::move(condition));
    }
  }
  return flat.size() == 1 ? flat.front() : apply(op, std::move(flat));
}

}  // namespace

Expr constant(Value value) { return Expr({.op = Op::constant, .value = std::move(value)}); }

// The usual ones are made once and never freed, so no tree allocates them or counts references to them.
Expr attribute(std::size_t index) {
  using Leaves = std::array<ExprNode, 64>;
  static const Leaves* const leaves = [] {
    auto* made = new Leaves;
    for (std::size_t at = 0; at < made->size(); ++at) {
      (*made)[at] = {.op = Op::attribute, .index = at, .depth = 1, .nodes = 1};
    }
    return made;
  }();
  if (index >= leaves->size()) {
    return Expr({.op = Op::attribute, .index = index});
  }
  Expr leaf;
  leaf.node_ = {std::shared_ptr<const ExprNode>(), &(*leaves)[index]};
  return leaf;
}

Expr apply(Op op, std::vector<Expr> operands) { return Expr({.op = op, .operands = std::move(operands)}); }

Filter all_of(std::vector<Filter> conditions) {
  std::erase_if(conditions, [](const Filter& condition) { return condition.empty(); });
  return conditions.empty() ? Filter() : connect(Op::all_of, std::move(conditions));
}

// An any_of without operands matches nothing.
Filter any_of(std::vector<Filter> conditions) {
  return std::ranges::any_of(conditions, &Filter::empty) ? Filter() : connect(Op::any_of, std::move(conditions));
}

Filter negation(Filter condition) {
  return condition.empty() ? any_of({}) : apply(Op::negation, {std::move(condition)});
}

Filter equal(std::size_t attribute_index, Value value) {
  if (value.is_null()) {
    return apply(Op::is_null, {attribute(attribute_index)});
  }
  return apply(Op::equal, {attribute(attribute_index), constant(std::move(value))});
}

Filter in(std::vector<Expr> tuple, std::vector<Value> values) {
  if (tuple.empty() || values.size() % tuple.size() != 0) {
    throw Invalid(fmt::format("an `in` on {} attributes cannot take {} values", tuple.size(), values.size()));
  }
  return Expr({.op = Op::in, .operands = std::move(tuple), .values = std::move(values)});
}

Filter like(Expr text, std::string pattern) {
  return Expr({.op = Op::like, .operands = {std::move(text)}, .value = std::move(pattern)});
}

Filter exists(std::size_t class_index, std::vector<Join> joins, Filter condition) {
  return Expr({.op = Op::exists, .operands = {std::move(condition)}, .index = class_index, .joins = std::move(joins)});
}

Filter as_of(std::size_t axis, Expr date) {
  return Expr({.op = Op::as_of, .operands = {std::move(date)}, .index = axis});
}
Filter all_versions(std::size_t axis) { return Expr({.op = Op::all_versions, .index = axis}); }

Expr incoming(std::size_t attribute_index) { return Expr({.op = Op::parameter, .index = attribute_index}); }

std::string escape_like(std::string_view text) {
  std::string pattern;
  for (const char letter : text) {
    if (letter == '%' || letter == '_' || letter == '\\') {
      pattern += '\\';
    }
    pattern += letter;
  }
  return pattern;
}

std::vector<Filter> conjuncts(const Filter& filter) {
  if (filter.empty()) {
    return {};
  }
  return filter->op == Op::all_of ? filter->operands : std::vector<Filter>{filter};
}

}  // namespace expr
}  // namespace attune
