#include "core/query/evaluate.hpp"

#include <algorithm>

#include "core/filter/evaluator.hpp"
#include "core/filter/tree.hpp"
#include "core/query/sorting.hpp"
#include "core/value/is_of_type.hpp"

namespace attune::detail {
namespace {

void add_attributes(const Expr& expression, AttributesRead& attributes) {
  if (expression.empty()) {
    return;
  }
  if (expression->op == Op::attribute) {
    attributes.push_back(expression->index);
  }
  for (const Join& join : expression->joins) {
    attributes.push_back(join.near.index);
  }
  for (const Expr& operand : expression->operands) {
    add_attributes(operand, attributes);
  }
}

std::vector<Evaluator> evaluators_of(const Placement& placement, std::span<const Order> order) {
  std::vector<Evaluator> steps;
  steps.reserve(order.size());
  for (const Order& step : order) {
    steps.emplace_back(placement, step.by, OnFault::null);
  }
  return steps;
}

}  // namespace

std::optional<AttributesRead> attributes_to_evaluate(const Selection& selection) {
  if (!can_evaluate(selection.filter) || !std::ranges::all_of(selection.order, can_evaluate, &Order::by)) {
    return std::nullopt;
  }
  AttributesRead attributes;
  add_attributes(selection.filter, attributes);
  for (const Order& step : selection.order) {
    add_attributes(step.by, attributes);
  }
  std::ranges::sort(attributes);
  attributes.erase(std::unique(attributes.begin(), attributes.end()), attributes.end());
  return attributes;
}

Matcher::Matcher(const Placement& placement, const Filter& filter) : filter_(filter) {
  if (filter.empty()) {
    return;
  }
  std::vector<Filter> others;
  for (const Filter& condition : filter->op == Op::all_of ? std::span(filter->operands) : std::span(&filter, 1)) {
    const bool is_test = is_comparison(condition->op) && condition->operands[0]->op == Op::attribute &&
                         !is_lazy(*condition->operands[0]);
    const Attribute* attribute = is_test ? &placement.mapped().attributes.at(condition->operands[0]->index) : nullptr;
    const Value* value = is_test ? constant_of(condition->operands[1]) : nullptr;
    if (value != nullptr && !value->is_null() && is_of_type(*value, attribute->type)) {
      tests_.push_back({attribute->field, condition->op, *value});
    } else {
      others.push_back(condition);
    }
  }
  if (!others.empty()) {
    others_ = std::make_unique<const Evaluator>(placement, expr::all_of(std::move(others)), OnFault::null);
  }
}

Matcher::~Matcher() = default;

bool Matcher::operator()(const Row& row) const {
  const auto passes = [&](const Test& test) {
    const ValueView value = row.get(test.field);
    return !value.is_null() && satisfies(test.op, compare(value, test.value));
  };
  return std::ranges::all_of(tests_, passes) && (others_ == nullptr || others_->holds(row));
}

RowOrder::RowOrder(const Placement& placement, std::span<const Order> order)
    : order_(order), steps_(evaluators_of(placement, order)) {}

RowOrder::~RowOrder() = default;

bool RowOrder::operator()(const Row& left, const Row& right) const {
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    if (const auto step = compare(steps_[i].value(left), steps_[i].value(right)); std::is_neq(step)) {
      return std::is_lt(step) != order_[i].descending;
    }
  }
  return false;
}

void append_sort_keys(const Placement& placement, std::span<const Order> order, std::span<const Row> rows,
                      std::vector<Value>& keys) {
  const std::vector<Evaluator> steps = evaluators_of(placement, order);
  for (const Row& row : rows) {
    for (const Evaluator& step : steps) {
      keys.push_back(step.value(row));
    }
  }
}

void arrange(const Placement& placement, const Selection& selection, std::vector<Row>& rows) {
  const bool sorts = !selection.order.empty() && rows.size() > 1;
  if (!sorts && selection.offset == 0 && rows.size() <= selection.limit.value_or(SIZE_MAX)) {
    return;
  }
  std::vector<Value> keys;
  keys.reserve(rows.size() * selection.order.size());
  append_sort_keys(placement, selection.order, rows, keys);
  sort_and_page(rows, selection.order, keys, selection.limit, selection.offset);
}

}  // namespace attune::detail
