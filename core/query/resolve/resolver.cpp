#include "core/query/resolve/resolver.hpp"

#include <absl/container/inlined_vector.h>
#include <fmt/core.h>

#include <algorithm>

#include "core/filter/text.hpp"
#include "core/filter/tree.hpp"
#include "core/query/resolve/sources.hpp"
#include "core/sql/sql_fragments.hpp"

namespace attune::detail {
namespace {

bool is_java(const Expr& expression) { return !expression.empty() && expression->op == Op::java_constant; }

// Unlike a constant that is only compared, this one has to reach the database as it is.
void require_storable(const Typed& operand) {
  const Value* constant = constant_of(operand.expr);
  if (constant != nullptr && !constant->is_null() && !held_as(Dialect::postgres, operand.type, *constant)) {
    throw Invalid("cannot compute with text that holds a NUL, or with a date outside the years 1 to 9999");
  }
}

}  // namespace

Resolver::Resolver(Reader* reader, const Placement& placement, Value source, const AsOf& dates, bool all_sources)
    : reader_(reader), placement_(&placement), source_(std::move(source)), all_sources_(all_sources) {
  if (mapped().source) {
    source_name_ = mapped().attributes[*mapped().source].name;
  }
  const auto reading = [](const std::optional<Timestamp>& date, bool all) {
    return Reading{date && !all ? std::optional(typed_constant(*date)) : std::nullopt, all};
  };
  readings_ = {reading(dates.business, dates.all_business), reading(dates.processing, dates.all_processing)};
}

Resolver::Resolver(Holes& holes, const Placement& placement, Value source, const AsOf& dates, bool all_sources)
    : Resolver(nullptr, placement, std::move(source), dates, all_sources) {
  holes_ = &holes;
  for (const std::size_t number : {QueryArguments::business_date, QueryArguments::processing_date}) {
    if (readings_[number].date) {
      readings_[number].date = date_argument(number);
    }
  }
}

Resolver Resolver::over(std::span<const ValueType> members) const {
  Resolver resolver = *this;
  resolver.members_ = members;
  return resolver;
}

void Resolver::fail(std::string_view cause) const { throw Invalid(fmt::format("{}: {}", mapped().name, cause)); }

Filter Resolver::condition(const Filter& filter) const {
  const Typed answer = value(filter);
  if (answer.type.type != Type::boolean && !answer.type.untyped) {
    fail(describe(answer.type) + " is not a condition");
  }
  return answer.expr;
}

Typed Resolver::value(const Expr& expression) const {
  if (expression.empty()) {
    return typed_constant(true);
  }
  const ExprNode& node = *expression;
  const auto tested = [](Filter test) {
    const ValueType type = constant_of(test) != nullptr ? type_of(test->value) : ValueType();
    return Typed{std::move(test), type};
  };
  if (is_comparison(node.op)) {
    return tested(compare_operands(expression));
  }
  switch (node.op) {
    case Op::constant:
      return {expression, type_of(node.value)};
    case Op::attribute:
      return attribute(expression);
    case Op::all_of:
    case Op::any_of: {
      absl::InlinedVector<Filter, 4> conditions;
      for (const Filter& operand : node.operands) {
        conditions.push_back(condition(operand));
      }
      return tested(connected(node.op, conditions, expression));
    }
    case Op::in:
    case Op::in_parameter:
      return tested(test_membership(expression));
    case Op::exists:
    case Op::related:
      return join(node);
    case Op::sql:
      return fragment(expression);
    case Op::parameter:
      return {leave_open(node), {}};
    case Op::java_constant:
      fail(fmt::format("the Java expression {} can only be compared with an attribute", to_text(node.value)));
    case Op::as_of:
    case Op::all_versions:
      fail("a date applies to the whole query, so it cannot be under `or` or `not`");
    default:
      break;
  }
  if (is_aggregate(node.op)) {
    fail(fmt::format("{} belongs in the columns, `having` or order of a projection, and not inside another aggregate",
                     name_of(node.op)));
  }
  if (!is_condition(node.op)) {
    return function(expression);
  }
  if (node.operands.size() != 1) {
    fail(fmt::format("{} takes one operand", name_of(node.op)));
  }
  if (node.op == Op::negation) {
    return tested(negated(condition(node.operands.front())));
  }
  const Typed operand = value(node.operands.front());
  return tested(node.op == Op::is_null ? null_test(operand) : naming_class([&] {
    return pattern_match(placement_->dialect(), operand, to_text(node.value));
  }));
}

Typed Resolver::attribute(const Expr& expression) const {
  const std::size_t index = expression->index;
  if (index >= (members_ ? members_->size() : mapped().attributes.size())) {
    fail(fmt::format("it has no attribute at position {}", index));
  }
  if (members_) {
    return {expression, (*members_)[index]};
  }
  if (mapped().unstored_source() == index) {
    return typed_constant(source_);
  }
  const Attribute& own = mapped().attributes[index];
  return {own.lazy ? marked_lazy(expression) : expression, type_of(*placement_, own)};
}

Typed Resolver::fragment(const Expr& expression) const {
  if (members_) {
    fail("a fragment of SQL is about single rows: group by it, or put it inside an aggregate");
  }
  std::vector<Expr> operands;
  operands.reserve(expression->operands.size());
  for (const Expr& operand : expression->operands) {
    operands.push_back(value(operand).expr);
  }
  return naming_class([&] {
    placements_read_by(*placement_, *expression);
    return Typed{with_operands(expression, operands), fragment_type(*expression)};
  });
}

Typed Resolver::function(const Expr& expression) const {
  absl::InlinedVector<Expr, 3> operands;
  absl::InlinedVector<ValueType, 3> types;
  for (const Expr& operand : expression->operands) {
    const Typed resolved = value(operand);
    naming_class([&] { require_storable(resolved); });
    operands.push_back(resolved.expr);
    types.push_back(resolved.type);
  }
  const ValueType type = naming_class([&] { return result_type(expression->op, types); });
  if (!is_aggregate(expression->op) && std::ranges::any_of(types, &ValueType::untyped)) {
    return typed_constant({});
  }
  if (searches_document(expression->op)) {
    return {
        naming_class([&] { return document_search(expression->op, {operands[0], types[0]}, {operands[1], types[1]}); }),
        type};
  }
  return {with_operands(expression, operands), type};
}

Typed Resolver::aggregate(const Expr& expression) const { return function(expression); }

// A Java constant takes its type from what it is compared with. As a timestamp, it is what that column shows.
Typed Resolver::value_beside(const Expr& expression, const ValueType& other) const {
  if (!is_java(expression)) {
    return value(expression);
  }
  return naming_class([&] {
    const Value written = placement_->topology().constant(expression->value.get<std::string>(), other.type);
    return typed_constant(from_wall_clock(other, written));
  });
}

Filter Resolver::compare_operands(const Filter& filter) const {
  if (filter->operands.size() != 2) {
    fail(fmt::format("{} takes two operands", name_of(filter->op)));
  }
  const bool swapped = is_java(filter->operands[0]);
  const Typed left = value(filter->operands[swapped ? 1 : 0]);
  const Typed right = value_beside(filter->operands[swapped ? 0 : 1], left.type);
  return naming_class([&] {
    return swapped ? comparison(placement_->dialect(), mirrored(filter->op), left, right)
                   : comparison(placement_->dialect(), filter->op, left, right, filter);
  });
}

Filter Resolver::leave_open(const ExprNode& test) const {
  if (holes_ == nullptr) {
    fail("the relationship has a parameter, and was given no argument for it");
  }
  std::vector<Typed> members;
  members.reserve(test.operands.size());
  for (const Expr& operand : test.operands) {
    members.push_back(value(operand));
  }
  return holes_->add_test(placement_->dialect(), test.index, std::move(members));
}

Filter Resolver::test_membership(const Filter& filter) const {
  const Dialect dialect = placement_->dialect();
  if (filter->op == Op::in_parameter) {
    const Typed member = value(filter->operands.at(0));
    return naming_class([&] {
      return membership(dialect, {&member, 1},
                        java_set(placement_->topology(), filter->operands.at(1), member.type.type));
    });
  }
  absl::InlinedVector<Typed, 2> members;
  for (const Expr& operand : filter->operands) {
    members.push_back(value(operand));
  }
  return naming_class([&] { return membership(dialect, members, filter->values, filter); });
}

}  // namespace attune::detail
