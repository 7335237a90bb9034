#include "core/cache/request.hpp"

#include <absl/hash/hash.h>

#include <algorithm>

#include "core/code/encode.hpp"
#include "core/filter/tree.hpp"

namespace attune::detail {
namespace {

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
  if (attribute.op != Op::attribute || is_lazy(attribute) || constant.op != Op::constant ||
      request.value_of(attribute.index) != nullptr ||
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
    Code code;
    add_clauses(code, *request.rest);
    request.rest_code.assign(code.words().begin(), code.words().end());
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
  if (is_capped) {
    selection.limit = most_versions + 1;
  }
  return selection;
}

const Value* Request::value_of(std::size_t attribute) const {
  const auto found = std::ranges::find(attributes, attribute);
  return found == attributes.end() ? nullptr : &values[static_cast<std::size_t>(found - attributes.begin())];
}

std::uint64_t Request::hash() const {
  const std::uint64_t of_values = hash_values(attributes, views());
  return rest ? mix(of_values, absl::HashOf(rest_code)) : of_values;
}

std::size_t Request::bytes() const {
  constexpr std::size_t tree_for_each_word = 96;
  std::size_t size = rest_code.size() * tree_for_each_word;
  for (const Value& value : values) {
    size += bytes_outside(value);
  }
  return size;
}

bool Request::is(std::span<const std::size_t> other_attributes, std::span<const ValueView> other_values,
                 CodeView other_rest) const {
  if (values.size() != other_values.size() || !std::ranges::equal(rest_code, other_rest)) {
    return false;
  }
  for (std::size_t i = 0; i < other_values.size(); ++i) {
    if (attributes[i] != other_attributes[i] || !same_value(values[i], other_values[i])) {
      return false;
    }
  }
  return true;
}

}  // namespace attune::detail
