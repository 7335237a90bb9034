#include "core/filter/evaluator.hpp"

#include <absl/container/inlined_vector.h>

#include "core/filter/search_document.hpp"
#include "core/filter/text.hpp"
#include "core/filter/tree.hpp"

namespace attune::detail {
namespace {

std::int64_t date_part(Op op, const ValueView& moment) {
  const auto* date = moment.get_if<Date>();
  const std::chrono::year_month_day parts(
      date != nullptr ? *date : std::chrono::floor<std::chrono::days>(moment.get<Timestamp>()));
  if (op == Op::year) {
    return static_cast<int>(parts.year());
  }
  return op == Op::month ? static_cast<unsigned>(parts.month()) : static_cast<unsigned>(parts.day());
}

}  // namespace

bool can_evaluate(const Expr& expression) {
  return !any_node(expression, [](const ExprNode& node) {
    const bool unplanned = node.op == Op::parameter || node.op == Op::java_constant || node.op == Op::in_parameter ||
                           node.op == Op::as_of || node.op == Op::all_versions;
    return unplanned || is_aggregate(node.op) || node.op == Op::sql || is_lazy(node) ||
           (joins_class(node.op) && !is_lookup(node));
  });
}

Evaluator::Evaluator(const Placement& placement, const Expr& expression, OnFault on_fault)
    : Evaluator(&placement, {}, expression, on_fault) {
  if (!can_evaluate(expression)) {
    throw Invalid(placement.mapped().name + ": only the database can work out a filter that reaches other classes");
  }
}

Evaluator::Evaluator(std::span<const ValueType> members, const Expr& expression, OnFault on_fault)
    : Evaluator(nullptr, members, expression, on_fault) {}

Evaluator::Evaluator(const Placement* placement, std::span<const ValueType> members, const Expr& expression,
                     OnFault on_fault)
    : expression_(expression.empty() ? expr::constant(true) : expression), on_fault_(on_fault) {
  const ExprNode& node = *expression_;
  if (node.op == Op::constant) {
    constant_ = node.value;
    type_ = type_of(constant_);
    return;
  }
  if (node.op == Op::attribute) {
    type_ =
        placement != nullptr ? type_of(*placement, placement->mapped().attributes.at(node.index)) : members[node.index];
    return;
  }
  if (is_lookup(node)) {
    for (const Join& join : node.joins) {
      operands_.push_back({placement, members, expr::attribute(join.near.index), on_fault});
    }
    type_ = type_of(node.operands.front()->value);
    list_.emplace(node.values, operands_.size() + 1, operands_.size());
    return;
  }
  absl::InlinedVector<ValueType, 3> types;
  operands_.reserve(node.operands.size());
  for (const Expr& operand : node.operands) {
    operands_.push_back({placement, members, operand, on_fault});
    types.push_back(operands_.back().type_);
  }
  type_ = result_type(node.op, types);
  if (is_comparison(node.op)) {
    compared_as_ = compared_as(types.at(0), types.at(1));
    // Against a constant, instants are in the order of their wall clocks, and need no converting.
    compares_wall_clocks_ = compared_as_ == Type::timestamp && constant_of(node.operands[0]) == nullptr &&
                            constant_of(node.operands[1]) == nullptr;
  } else if (node.op == Op::in) {
    list_.emplace(node.values, operands_.size(), operands_.size());
  }
}

bool Evaluator::holds(const Row& row) const {
  Input input{.row = &row};
  const ValueView answer = evaluate(input);
  return !answer.is_null() && answer.get<bool>();
}

Value Evaluator::value(const Row& row) const {
  Input input{.row = &row};
  return evaluate(input);
}

Value Evaluator::value(std::span<const Value> tuple) const {
  Input input{.tuple = tuple};
  return evaluate(input);
}

ValueView Evaluator::evaluate(Input& input) const {
  const Op op = expression_->op;
  switch (op) {
    case Op::constant:
      return constant_;
    case Op::attribute:
      return input.row != nullptr ? input.row->get(type_.column->field) : input.tuple[expression_->index].view();
    case Op::all_of:
    case Op::any_of:
      return connect(input);
    case Op::is_null:
      return operands_.front().evaluate(input).is_null();
    case Op::in:
    case Op::related:
      return look_up(input);
    case Op::concat:
      return concatenate(input);
    default:
      break;
  }
  if (is_comparison(op)) {
    return compare_operands(input);
  }
  const ValueView first = operands_.front().evaluate(input);
  return first.is_null() ? first : apply_to(first, input);
}

ValueView Evaluator::connect(Input& input) const {
  const bool decisive = expression_->op == Op::any_of;
  bool unknown = false;
  for (const Evaluator& operand : operands_) {
    const ValueView answer = operand.evaluate(input);
    if (answer.is_null()) {
      unknown = true;
    } else if (answer.get<bool>() == decisive) {
      return decisive;
    }
  }
  return unknown ? ValueView() : ValueView(!decisive);
}

ValueView Evaluator::compare_operands(Input& input) const {
  ValueView left = operands_[0].evaluate(input);
  ValueView right = operands_[1].evaluate(input);
  if (left.is_null() || right.is_null()) {
    return {};
  }
  if (compares_wall_clocks_) {
    left = on_wall_clock(operands_[0].type_, left);
    right = on_wall_clock(operands_[1].type_, right);
  } else if (left.index() != right.index()) {
    left = widened(left, compared_as_);
    right = widened(right, compared_as_);
  }
  return satisfies(expression_->op, compare(left, right));
}

ValueView Evaluator::look_up(Input& input) const {
  const bool is_test = expression_->op == Op::in;
  if (is_test && expression_->values.empty()) {
    return false;
  }
  absl::InlinedVector<ValueView, 4> key;
  for (const Evaluator& operand : operands_) {
    if (key.emplace_back(operand.evaluate(input)).is_null()) {
      return {};
    }
  }
  const Value* found = list_->find(key);
  if (is_test) {
    return found != nullptr;
  }
  return found != nullptr ? found[key.size()].view() : ValueView();
}

ValueView Evaluator::concatenate(Input& input) const {
  std::string joined;
  for (const Evaluator& operand : operands_) {
    const ValueView part = operand.evaluate(input);
    if (part.is_null()) {
      return {};
    }
    joined += part.get<std::string_view>();
  }
  return input.keep(std::move(joined));
}

ValueView Evaluator::substring(std::string_view text, Input& input) const {
  const ValueView start = operands_[1].evaluate(input);
  const ValueView end = operands_.size() > 2 ? operands_[2].evaluate(input) : ValueView(INT64_MAX);
  if (start.is_null() || end.is_null()) {
    return {};
  }
  return characters_between(text, start.get<std::int64_t>(), end.get<std::int64_t>());
}

ValueView Evaluator::apply_to(const ValueView& first, Input& input) const {
  const Op op = expression_->op;
  switch (op) {
    case Op::negation:
      return !first.get<bool>();
    case Op::only_if:
      return first.get<bool>() ? operands_[1].evaluate(input) : ValueView();
    case Op::like:
      return matches_pattern(first.get<std::string_view>(), expression_->value.get<std::string>());
    case Op::lower:
      return input.keep(lower_case(first.get<std::string_view>()));
    case Op::upper:
      return input.keep(upper_case(first.get<std::string_view>()));
    case Op::substring:
      return substring(first.get<std::string_view>(), input);
    case Op::integer_to_text:
      return input.keep(to_text(first));
    case Op::text_to_integer: {
      const auto number = integer_in_text(first.get<std::string_view>());
      return number ? ValueView(*number) : ValueView();
    }
    case Op::year:
    case Op::month:
    case Op::day:
      return is_infinite(first) ? ValueView() : date_part(op, on_wall_clock(operands_.front().type_, first));
    case Op::contains:
    case Op::overlaps:
    case Op::text_at:
    case Op::number_at: {
      const Value found = search_document(op, operands_.front().type_.column->form, first.get<std::string_view>(),
                                          operands_[1].evaluate(input).get<std::string_view>());
      return found.get_if<std::string>() != nullptr ? ValueView(input.keep(found.get<std::string>())) : found.view();
    }
    default:
      return calculate(op, first, op == Op::absolute ? first : operands_[1].evaluate(input), type_, on_fault_);
  }
}

}  // namespace attune::detail
