#include <algorithm>
#include <chrono>
#include <map>

#include "config/expressions/binder.hpp"
#include "config/expressions/literals.hpp"
#include "config/files/findings.hpp"
#include "core/filter/tree.hpp"
#include "core/model/forms.hpp"

namespace attune::detail {
namespace {

// Reladomo's wildcards: * and ?, with ' before a character that means itself.
std::string wildcards_as_like(const Syntax& pattern) {
  std::string like;
  const std::string_view text = pattern.text;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '*' || text[at] == '?') {
      like += text[at] == '*' ? '%' : '_';
      continue;
    }
    if (text[at] == '\'' && at + 1 < text.size() && std::string_view("*?'").find(text[at + 1]) != std::string::npos) {
      ++at;
    }
    like += expr::escape_like(text.substr(at, 1));
  }
  return like;
}

std::string like_pattern(const std::string& test, const Syntax& pattern) {
  if (test == "matches") {
    return wildcards_as_like(pattern);
  }
  if (test != "like") {
    return (test == "startsWith" ? "" : "%") + expr::escape_like(pattern.text) + (test == "endsWith" ? "" : "%");
  }
  if ((pattern.text.size() - (pattern.text.find_last_not_of('\\') + 1)) % 2 != 0) {
    throw BadExpression(pattern.offset, "the pattern ends in a backslash that escapes nothing");
  }
  return pattern.text;
}

Expr infinity_of(const Axis& axis) {
  using namespace std::chrono_literals;
  return axis.infinity_is_null ? expr::constant(Timestamp(Date(9999y / 12 / 20)))
                               : Expr({.op = Op::java_constant, .value = axis.infinity});
}

}  // namespace

Filter Binder::condition(Syntax syntax) const {
  unqualify(syntax);
  return conjunction(split_conjuncts(std::move(syntax)));
}

// As in Reladomo, the tests of one "and" that go through the same relationship are about the same related row.
Filter Binder::conjunction(std::vector<Syntax> tests) const {
  struct Group {
    std::optional<Syntax> step;
    std::vector<Syntax> tests;
  };
  std::vector<Group> groups;
  std::map<std::string, std::size_t> places;
  for (Syntax& test : tests) {
    std::optional<Syntax> step = take_shared_step(test);
    const std::size_t place =
        step ? places.try_emplace(step_signature(*step), groups.size()).first->second : groups.size();
    if (place == groups.size()) {
      groups.push_back({std::move(step)});
    }
    groups[place].tests.push_back(std::move(test));
  }
  std::vector<Filter> conditions;
  for (Group& group : groups) {
    if (group.step) {
      const Relationship relationship = followed(*group.step);
      conditions.push_back(any_related(relationship, on_target(relationship).conjunction(std::move(group.tests))));
    } else {
      conditions.push_back(own_test(group.tests.front()));
    }
  }
  return expr::all_of(std::move(conditions));
}

Filter Binder::own_test(Syntax& test) const {
  const auto inner = [this](Syntax& part) { return conjunction(split_conjuncts(std::move(part))); };
  if (test.is(Op::any_of)) {
    std::vector<Filter> choices;
    std::ranges::transform(test.parts, std::back_inserter(choices), inner);
    return expr::any_of(std::move(choices));
  }
  if (test.is(Op::negation)) {
    return expr::negation(inner(test.parts.front()));
  }
  if (test.is(Op::is_null)) {
    return expr::apply(Op::is_null, {value(test.parts.front()).expr});
  }
  if (test.is(Op::in)) {
    return membership(test);
  }
  if (test.kind == Syntax::Kind::operation && is_comparison(test.op)) {
    return comparison(test.op, test.parts[0], test.parts[1]);
  }
  if (test.kind == Syntax::Kind::between) {
    return expr::all_of({comparison(Op::greater_equal, test.parts[0], test.parts[1]),
                         comparison(Op::less_equal, test.parts[0], test.parts[2])});
  }
  if (test.kind == Syntax::Kind::match) {
    return pattern_match(test);
  }
  if (test.kind == Syntax::Kind::infinity) {
    return at_infinity(test.parts.front());
  }
  if (test.kind == Syntax::Kind::edge_point) {
    const std::optional<std::size_t> axis = axis_of(test.parts.front());
    if (!axis) {
      throw BadExpression(test.offset, "equalsEdgePoint needs an as-of attribute of " + mapped_.name);
    }
    return expr::all_versions(*axis);
  }
  if (Filter some = quantified(test); !some.empty()) {
    return some;
  }
  const Typed alone = value(test);
  if (alone.type != Type::boolean) {
    throw BadExpression(test.offset,
                        fmt::format("this {} is no condition; compare it with something", java_name(alone.type)));
  }
  if (test.kind == Syntax::Kind::boolean) {
    return test.text == "true" ? Filter() : expr::any_of({});
  }
  return searches_document(alone.expr->op) ? alone.expr : expr::apply(Op::equal, {alone.expr, expr::constant(true)});
}

Filter Binder::comparison(Op op, const Syntax& subject, const Syntax& other) const {
  if (subject.is_literal() && !other.is_literal()) {
    return comparison(mirrored(op), other, subject);
  }
  if (const std::optional<std::size_t> axis = axis_of(subject); axis && op == Op::equal) {
    if (!other.is_literal() || other.kind == Syntax::Kind::null) {
      throw BadExpression(other.offset, "an as-of attribute takes a date in quotes, such as '2020-01-05'");
    }
    return expr::as_of(*axis, value(other, Type::timestamp).expr);
  }
  const Typed left = value(subject);
  const bool ordering = op != Op::equal && op != Op::not_equal;
  if (ordering && (left.type == Type::boolean || left.type == Type::bytes)) {
    throw BadExpression(subject.offset, fmt::format("a {} has no order; use = or !=", java_name(left.type)));
  }
  const Expr right = other.kind == Syntax::Kind::text ? expr::constant(literal_for(other, left.attribute, left.type))
                                                      : value(other, left.type).expr;
  if (right->op != Op::constant || !right->value.is_null()) {
    return expr::apply(op, {left.expr, right});
  }
  if (ordering) {
    throw BadExpression(other.offset, "nothing is above or below null; use is null");
  }
  const Filter is_null = expr::apply(Op::is_null, {left.expr});
  return op == Op::equal ? is_null : expr::negation(is_null);
}

Filter Binder::membership(const Syntax& test) const {
  const auto items_of = [](const Syntax& tuple) {
    return tuple.kind == Syntax::Kind::list ? std::span(tuple.parts) : std::span(&tuple, 1);
  };
  std::vector<Expr> tuple;
  std::vector<Typed> types;
  for (const Syntax& item : items_of(test.parts[0])) {
    const Typed bound = value(item);
    tuple.push_back(bound.expr);
    types.push_back(bound);
  }
  const Syntax& set = test.parts[1];
  if (tuple.empty() || (set.kind == Syntax::Kind::braces && tuple.size() != 1)) {
    throw BadExpression(test.offset, "expected one value before in");
  }
  if (set.kind == Syntax::Kind::braces) {
    return expr::apply(Op::in_parameter, {tuple.front(), braces(set, types.front().type, true).expr});
  }
  std::vector<Value> values;
  for (const Syntax& member : set.parts) {
    const std::span<const Syntax> items = items_of(member);
    if (items.size() != types.size()) {
      throw BadExpression(member.offset, fmt::format("this has {} values, not {}", items.size(), types.size()));
    }
    for (std::size_t at = 0; at < items.size(); ++at) {
      const std::optional<Syntax> java =
          items[at].kind == Syntax::Kind::braces ? java_literal(items[at].text) : std::nullopt;
      values.push_back(literal_for(java ? *java : items[at], types[at].attribute, types[at].type));
      if (values.back().is_null()) {
        throw BadExpression(items[at].offset, "nothing equals a null in a list; test with is null");
      }
    }
  }
  return expr::in(std::move(tuple), std::move(values));
}

Filter Binder::pattern_match(const Syntax& test) const {
  const Syntax& pattern = test.parts[1];
  if (const Attribute* subject = test.text == "contains" ? value(test.parts[0]).attribute : nullptr;
      subject != nullptr && traits_of(subject->form).is_document) {
    return search(Op::contains, test.parts[0], {&pattern, 1}).expr;
  }
  if (pattern.kind != Syntax::Kind::text) {
    throw BadExpression(pattern.offset, test.text + " takes text in quotes");
  }
  return expr::like(value(test.parts[0], Type::string).expr, like_pattern(test.text, pattern));
}

Filter Binder::at_infinity(const Syntax& path) const {
  if (const std::optional<std::size_t> axis = axis_of(path)) {
    return expr::as_of(*axis, infinity_of(mapped_.axes[*axis]));
  }
  const Expr subject = value(path).expr;
  const auto axis = std::ranges::find(mapped_.axes, subject->index, &Axis::to);
  if (subject->op != Op::attribute || axis == mapped_.axes.end()) {
    throw BadExpression(path.offset, "equalsInfinity needs an as-of attribute, or its To attribute");
  }
  return expr::apply(Op::equal, {subject, infinity_of(*axis)});
}

std::optional<std::size_t> Binder::axis_of(const Syntax& syntax) const {
  if (syntax.kind != Syntax::Kind::path || syntax.parts.size() != 1 || syntax.parts[0].kind != Syntax::Kind::name) {
    return std::nullopt;
  }
  const auto axis = std::ranges::find(mapped_.axes, syntax.parts[0].text, &Axis::name);
  return axis == mapped_.axes.end() ? std::nullopt : std::optional<std::size_t>(axis - mapped_.axes.begin());
}

}  // namespace attune::detail
