#include "core/query/query_shape.hpp"

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "core/filter/tree.hpp"
#include "core/query/resolve/sources.hpp"

namespace attune::detail {
namespace {

// The operands that a test with an argument keeps, or nothing if the node is no such test.
std::optional<std::span<const Expr>> tested_operands(const ExprNode& node, const Class& scope) {
  std::span<const Expr> tested = node.operands;
  const Value* last = tested.empty() ? nullptr : constant_of(tested.back());
  if (node.op == Op::as_of) {
    const bool is_date = tested.size() == 1 && last != nullptr && last->get_if<Timestamp>() != nullptr;
    return is_date ? std::optional(tested.first(0)) : std::nullopt;
  }
  if (is_comparison(node.op) && tested.size() == 2 && last != nullptr && !last->is_null()) {
    tested = tested.first(1);
  } else if (node.op != Op::in && (node.op != Op::like || tested.size() != 1)) {
    return std::nullopt;
  }
  const auto names_source = [&](const Expr& operand) {
    return !operand.empty() && operand->op == Op::attribute && operand->index == scope.source;
  };
  return std::ranges::any_of(tested, names_source) ? std::nullopt : std::optional(tested);
}

}  // namespace

void require_no_parameter(const Expr& expression) {
  if (any_node(expression, [](const ExprNode& node) { return node.op == Op::parameter; })) {
    throw Invalid("the relationship has a parameter, and was given no argument for it");
  }
}

QueryShape::QueryShape(ShapeKind kind, Reader& reader, const Query& query)
    : model_(reader.topology().model()), query_(query), arguments_{.dates = query.dates} {
  const AsOf& dates = query.dates;
  const bool is_paged = query.limit || query.offset != 0 || query.after;
  Word flags = 0;
  for (const bool flag : {dates.business.has_value(), dates.processing.has_value(), dates.all_business,
                          dates.all_processing, is_paged, static_cast<bool>(query.after), query.all_sources,
                          query.fetch.empty(), query.unfiltered || reader.is_unfiltered()}) {
    flags = flags * 2 + (flag ? 1 : 0);
  }
  code_.add_word(static_cast<Word>(kind));
  code_.add_word(flags);
  code_.add(Instruction::from, query.mapped->index);
  if (query.mapped->source) {
    add_routes(reader.topology());
  }
  add(query.filter, *query.mapped);
  for (const Order& step : query.order) {
    code_.add_expression(step.by);
    code_.add(Instruction::order, step.descending ? 1 : 0);
  }
}

// Asking for the routes makes sure that they still hold.
void QueryShape::add_routes(Topology& topology) {
  const Class& mapped = *query_.mapped;
  if (mapped.stores_source()) {
    for (const Filter& part : expr::conjuncts(query_.filter)) {
      const bool is_equality = part->op == Op::equal && part->operands.size() == 2;
      const Value* source = is_equality ? constant_of(part->operands[1]) : nullptr;
      if (source != nullptr && !source->is_null() && same_expr(part->operands[0], expr::attribute(*mapped.source))) {
        source_test_ = &*part;
        placement_ = &topology.place(mapped, *source);
        break;
      }
    }
    code_.add_word(reinterpret_cast<std::uintptr_t>(placement_));
  } else if (topology.routes().is_following()) {
    for (const Value& source : named_sources(topology, mapped, query_.filter).values.value_or(std::vector<Value>())) {
      topology.place(mapped, source);
    }
  }
  code_.add_word(topology.routes().version());
}

std::optional<std::span<const Expr>> QueryShape::tested_by(const ExprNode& node, const Class& scope) const {
  return &node == source_test_ ? std::span(node.operands).first(1) : tested_operands(node, scope);
}

// Null unless the node's operands are conditions that may have arguments.
const Class* QueryShape::scope_below(const ExprNode& node, const Class& scope) const {
  if (node.op == Op::exists) {
    return node.index < model_.classes().size() ? &model_[node.index] : nullptr;
  }
  return node.op == Op::all_of || node.op == Op::any_of || node.op == Op::negation ? &scope : nullptr;
}

void QueryShape::add(const Filter& filter, const Class& scope) {
  const Class* below = filter.empty() ? nullptr : scope_below(*filter, scope);
  const auto tested = filter.empty() ? std::nullopt : tested_by(*filter, scope);
  if (below != nullptr) {
    for (const Filter& operand : filter->operands) {
      add(operand, *below);
    }
  } else if (tested) {
    for (const Expr& operand : *tested) {
      code_.add_expression(operand);
    }
    arguments_.tests.push_back(&filter);
  } else {
    code_.add_expression(filter);
    return;
  }
  code_.add(Instruction::argument, pair_of(filter->op, filter->operands.size()));
  code_.add_integer(static_cast<std::int64_t>(filter->index));
  for (const Join& join : filter->joins) {
    code_.add(Instruction::column, pair_of(join.near.is_axis, join.near.index));
    code_.add(Instruction::column, pair_of(join.far.is_axis, join.far.index));
  }
}

Filter QueryShape::abstracted(const Filter& filter, const Class& scope, std::size_t& next_argument) const {
  if (filter.empty()) {
    return filter;
  }
  if (const Class* below = scope_below(*filter, scope)) {
    std::vector<Filter> operands;
    operands.reserve(filter->operands.size());
    for (const Filter& operand : filter->operands) {
      operands.push_back(abstracted(operand, *below, next_argument));
    }
    return with_operands(filter, operands);
  }
  const auto tested = tested_by(*filter, scope);
  if (!tested) {
    return filter;
  }
  Expr argument = placeholder(next_argument++, {tested->begin(), tested->end()});
  return filter->op == Op::as_of ? expr::as_of(filter->index, std::move(argument)) : argument;
}

Query QueryShape::with_placeholders() const {
  require_no_parameter(query_.filter);
  for (const Order& step : query_.order) {
    require_no_parameter(step.by);
  }
  Query query = query_;
  std::size_t next_argument = QueryArguments::first_test;
  query.filter = abstracted(query_.filter, *query_.mapped, next_argument);
  return query;
}

}  // namespace attune::detail
