#include "core/cache/request.hpp"

#include <absl/hash/hash.h>

#include <algorithm>

namespace attune::detail {
namespace {

void append_number(std::string& text, std::size_t number) {
  for (; number >= 0x80; number >>= 7U) {
    text += static_cast<char>(number | 0x80U);
  }
  text += static_cast<char>(number);
}

void append_value(std::string& text, const ValueView& value) {
  const std::string spelling = to_text(value);
  append_number(text, value.index());
  append_number(text, spelling.size());
  text += spelling;
}

void append_expression(std::string& text, const Expr& expression) {
  append_number(text, expression.empty() ? 0 : static_cast<std::size_t>(expression->op) + 1);
  if (expression.empty()) {
    return;
  }
  for (const std::size_t number :
       {expression->index, expression->values.size(), expression->joins.size(), expression->operands.size()}) {
    append_number(text, number);
  }
  append_value(text, expression->value);
  for (const Value& value : expression->values) {
    append_value(text, value);
  }
  for (const Join& join : expression->joins) {
    append_number(text, join.near.index * 2 + (join.near.is_axis ? 1 : 0));
    append_number(text, join.far.index * 2 + (join.far.is_axis ? 1 : 0));
  }
  for (const Expr& operand : expression->operands) {
    append_expression(text, operand);
  }
}

std::string text_of_selection(const Selection& selection) {
  std::string text;
  append_expression(text, selection.filter);
  append_number(text, selection.limit ? 1 : 0);
  append_number(text, selection.limit.value_or(0));
  append_number(text, selection.offset);
  for (const Order& order : selection.order) {
    append_number(text, order.descending ? 1 : 0);
    append_expression(text, order.by);
  }
  return text;
}

void add_equality(Request& request, std::size_t attribute, const Value& value) {
  const auto place = std::ranges::upper_bound(request.attributes, attribute);
  request.values.insert(request.values.begin() + (place - request.attributes.begin()), value);
  request.attributes.insert(place, attribute);
}

bool take_equality(Request& request, const Class& mapped, const Filter& condition) {
  if (condition->op != Op::equal) {
    return false;
  }
  const bool flipped = condition->operands[0]->op == Op::constant;
  const ExprNode& attribute = *condition->operands[flipped ? 1 : 0];
  const ExprNode& constant = *condition->operands[flipped ? 0 : 1];
  if (attribute.op != Op::attribute || constant.op != Op::constant || request.value_of(attribute.index) != nullptr ||
      !is_of_type(constant.value, mapped.attributes[attribute.index].type)) {
    return false;
  }
  add_equality(request, attribute.index, constant.value);
  return true;
}

}  // namespace

Request Request::of(const Class& mapped, const Selection& selection) {
  Request request;
  std::vector<Filter> others = expr::conjuncts(selection.filter);
  std::erase_if(others, [&](const Filter& condition) { return take_equality(request, mapped, condition); });
  if (!others.empty() || !selection.order.empty() || selection.limit || selection.offset != 0) {
    request.rest = std::make_shared<const Selection>(
        Selection{expr::all_of(std::move(others)), selection.order, selection.limit, selection.offset});
    request.rest_text = text_of_selection(*request.rest);
  }
  return request;
}

Request Request::for_values(std::span<const std::size_t> attributes, std::span<const ValueView> values) {
  return {.attributes = {attributes.begin(), attributes.end()}, .values = {values.begin(), values.end()}};
}

Request Request::with(std::span<const std::size_t> more_attributes, std::span<const Value> more_values) const {
  Request request = *this;
  for (std::size_t i = 0; i < more_attributes.size(); ++i) {
    add_equality(request, more_attributes[i], more_values[i]);
  }
  return request;
}

Selection Request::selection() const {
  Selection selection = rest ? *rest : Selection{};
  std::vector<Filter> conditions;
  conditions.reserve(attributes.size() + 1);
  for (std::size_t i = 0; i < attributes.size(); ++i) {
    conditions.push_back(expr::equal(attributes[i], values[i]));
  }
  conditions.push_back(selection.filter);
  selection.filter = expr::all_of(std::move(conditions));
  return selection;
}

const Value* Request::value_of(std::size_t attribute) const {
  const auto found = std::ranges::find(attributes, attribute);
  return found == attributes.end() ? nullptr : &values[static_cast<std::size_t>(found - attributes.begin())];
}

std::uint64_t Request::hash() const {
  const std::uint64_t of_values = hash_values(attributes, views());
  return rest ? mix(of_values, absl::HashOf(rest_text)) : of_values;
}

std::size_t Request::bytes() const {
  constexpr std::size_t tree_per_byte_of_text = 16;
  std::size_t size = rest_text.size() * tree_per_byte_of_text;
  for (const Value& value : values) {
    size += value.get_if<std::string>() != nullptr ? value.get<std::string>().size() : 0;
    size += value.get_if<Bytes>() != nullptr ? value.get<Bytes>().size() : 0;
  }
  return size;
}

bool Request::is(std::span<const std::size_t> other_attributes, std::span<const ValueView> other_values,
                 std::string_view other_rest) const {
  if (attributes.size() != other_attributes.size() || rest_text != other_rest) {
    return false;
  }
  for (std::size_t i = 0; i < attributes.size(); ++i) {
    const auto* mine = values[i].get_if<std::int64_t>();
    const auto* theirs = other_values[i].get_if<std::int64_t>();
    if (attributes[i] != other_attributes[i] ||
        !(mine != nullptr && theirs != nullptr ? *mine == *theirs : same(values[i], other_values[i]))) {
      return false;
    }
  }
  return true;
}

}  // namespace attune::detail
