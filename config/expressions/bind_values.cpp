#include <absl/strings/match.h>

#include <algorithm>
#include <array>

#include "attune/converter.hpp"
#include "config/expressions/binder.hpp"
#include "config/expressions/literals.hpp"
#include "config/files/findings.hpp"
#include "core/filter/related.hpp"
#include "core/filter/tree.hpp"
#include "core/model/suggest.hpp"

namespace attune::detail {
namespace {

struct Function {
  const char* name = nullptr;
  Op op = Op::constant;
  Type first = Type::string;  // the kind of its first argument
  Type rest = Type::string;
  std::size_t fewest = 1;
  std::size_t most = 1;
  std::optional<Type> result;  // that of the first argument, if none
};

constexpr std::array<Function, 14> functions{{
    {"lower", Op::lower, Type::string, Type::string, 1, 1, Type::string},
    {"upper", Op::upper, Type::string, Type::string, 1, 1, Type::string},
    {"substring", Op::substring, Type::string, Type::int64, 2, 3, Type::string},
    {"concat", Op::concat, Type::string, Type::string, 2, max_syntax_depth, Type::string},
    {"abs", Op::absolute, Type::decimal, Type::decimal, 1, 1, std::nullopt},
    {"year", Op::year, Type::timestamp, Type::timestamp, 1, 1, Type::int64},
    {"month", Op::month, Type::timestamp, Type::timestamp, 1, 1, Type::int64},
    {"day", Op::day, Type::timestamp, Type::timestamp, 1, 1, Type::int64},
    {"text", Op::integer_to_text, Type::int64, Type::int64, 1, 1, Type::string},
    {"integer", Op::text_to_integer, Type::string, Type::string, 1, 1, Type::int64},
    {"containsAll", Op::contains, Type::string, Type::string, 2, Expr::max_nodes, Type::boolean},
    {"overlaps", Op::overlaps, Type::string, Type::string, 2, Expr::max_nodes, Type::boolean},
    {"textAt", Op::text_at, Type::string, Type::string, 2, 2, Type::string},
    {"numberAt", Op::number_at, Type::string, Type::string, 2, 2, Type::float64},
}};

const Function& function_called(const Syntax& call) {
  std::vector<std::string_view> names;
  for (const Function& known : functions) {
    if (!absl::EqualsIgnoreCase(call.text, known.name)) {
      names.emplace_back(known.name);
    } else if (call.parts.size() < known.fewest || call.parts.size() > known.most) {
      throw BadExpression(
          call.offset,
          fmt::format("{} takes {}{}, not {}", known.name, known.fewest,
                      known.most == 1 ? " argument" : fmt::format(" to {} arguments", known.most), call.parts.size()));
    } else {
      return known;
    }
  }
  throw BadExpression(call.offset, "there is no function " + cited(call.text) + did_you_mean(call.text, names));
}

void check_comparable(const Syntax& syntax, Type found, Type wanted) {
  if (!comparable(found, wanted)) {
    const std::string& name = syntax.kind == Syntax::Kind::path ? syntax.parts.back().text : syntax.text;
    throw BadExpression(syntax.offset, fmt::format("{} has the type {}, which does not go with {}",
                                                   name.empty() ? "this" : name, java_name(found), java_name(wanted)));
  }
}

}  // namespace

Expr Binder::sort_key(Syntax syntax) const {
  unqualify(syntax);
  if (syntax.is_literal()) {
    throw BadExpression(syntax.offset, "expected an attribute, not a constant");
  }
  return value(syntax).expr;
}

Binder::Typed Binder::value(const Syntax& syntax, std::optional<Type> wanted) const {
  if (syntax.kind == Syntax::Kind::braces) {
    return braces(syntax, wanted, false);
  }
  if (syntax.is_literal()) {
    const Type type = wanted.value_or(natural_type(syntax));
    Value literal = literal_as(syntax, type);
    const bool widened = literal.get_if<Decimal>() != nullptr;
    return {expr::constant(std::move(literal)), widened ? Type::decimal : type};
  }
  Typed bound = computed(syntax);
  check_comparable(syntax, bound.type, wanted.value_or(bound.type));
  return bound;
}

Binder::Typed Binder::computed(const Syntax& syntax) const {
  if (const std::optional<std::size_t> axis = axis_of(syntax)) {
    throw BadExpression(syntax.offset, fmt::format("{0} is an as-of attribute, which takes only = with a date, "
                                                   "equalsInfinity or equalsEdgePoint; compare {0}From or {0}To",
                                                   mapped_.axes[*axis].name));
  }
  if (syntax.kind == Syntax::Kind::path) {
    const Syntax& first = syntax.parts.front();
    const bool is_call = syntax.parts.size() == 1 && first.kind == Syntax::Kind::call;
    return is_call ? function(first) : path_value(syntax.parts);
  }
  if (syntax.is(Op::concat)) {
    return {
        expr::apply(Op::concat, {value(syntax.parts[0], Type::string).expr, value(syntax.parts[1], Type::string).expr}),
        Type::string};
  }
  if (syntax.kind == Syntax::Kind::operation && syntax.op >= Op::add && syntax.op <= Op::modulo) {
    return arithmetic(syntax);
  }
  throw BadExpression(syntax.offset, syntax.kind == Syntax::Kind::list ? "expected one value, but found a list"
                                                                       : "expected a value, but found a condition");
}

Binder::Typed Binder::braces(const Syntax& syntax, std::optional<Type> wanted, bool set) const {
  const auto parameter = std::ranges::find(parameters_, syntax.text, &DeclaredParameter::name);
  if (parameter == parameters_.end()) {
    if (std::optional<Syntax> literal = java_literal(syntax.text); literal && !set) {
      literal->offset = syntax.offset;
      return value(*literal, wanted);
    }
    if (!wanted) {
      throw BadExpression(syntax.offset, "compare a Java constant with an attribute, which gives it its type");
    }
    return {Expr({.op = Op::java_constant, .value = syntax.text}), *wanted};
  }
  if (parameter->is_set != set) {
    throw BadExpression(syntax.offset, fmt::format("the parameter {} is {}", parameter->name,
                                                   set ? "not a set, so it goes with =" : "a set, so it goes with in"));
  }
  const Type type = parameter->type.value_or(wanted.value_or(Type::string));
  parameter->type = type;
  check_comparable(syntax, type, wanted.value_or(type));
  return {Expr({.op = Op::parameter, .index = static_cast<std::size_t>(parameter - parameters_.begin())}), type};
}

Binder::Typed Binder::arithmetic(const Syntax& syntax) const {
  const std::size_t lead = syntax.parts[0].is_literal() ? 1 : 0;
  const Syntax& other = syntax.parts[1 - lead];
  std::array<Typed, 2> sides;
  sides[lead] = value(syntax.parts[lead]);
  // 2.0 stays a decimal beside an integer, so that dividing by it keeps the fraction.
  const Type lead_type = sides[lead].type;
  const Type written = other.kind == Syntax::Kind::number ? natural_type(other) : lead_type;
  if (!is_number(lead_type)) {
    throw BadExpression(syntax.parts[lead].offset,
                        fmt::format("arithmetic takes numbers, not the type {}{}", java_name(lead_type),
                                    is_text(lead_type) ? "; || joins text" : ""));
  }
  sides[1 - lead] = value(other, is_floating(lead_type) ? Type::float64 : written);
  const auto either = [&](bool (*test)(Type)) { return test(sides[0].type) || test(sides[1].type); };
  const bool whole = !either([](Type type) { return !is_integer(type); });
  if (syntax.op == Op::modulo && !whole) {
    throw BadExpression(syntax.offset, "% takes whole numbers");
  }
  const Type fractional = either(is_floating) ? Type::float64 : Type::decimal;
  return {expr::apply(syntax.op, {sides[0].expr, sides[1].expr}), whole ? Type::int64 : fractional};
}

Binder::Typed Binder::function(const Syntax& call) const {
  const Function& called = function_called(call);
  if (searches_document(called.op)) {
    return {search(called.op, call.parts.front(), std::span(call.parts).subspan(1)).expr, *called.result};
  }
  std::vector<Expr> operands;
  std::optional<Type> result = called.result;
  for (const Syntax& argument : call.parts) {
    const Type wanted = operands.empty() ? called.first : called.rest;
    const Typed bound = value(argument, wanted);
    if (wanted == Type::int64 && !is_integer(bound.type)) {
      throw BadExpression(argument.offset, fmt::format("{} takes a whole number here", called.name));
    }
    result = result.value_or(bound.type);
    operands.push_back(bound.expr);
  }
  return {expr::apply(called.op, std::move(operands)), *result};
}

// An array is searched for elements, and JSON for one text: a part of it, or a path.
Binder::Typed Binder::search(Op op, const Syntax& document, std::span<const Syntax> wanted) const {
  const Typed searched = value(document);
  const Form form = searched.attribute != nullptr ? searched.attribute->form : Form::plain;
  if (form == Form::array && (op == Op::contains || op == Op::overlaps)) {
    std::vector<Value> elements;
    for (const Syntax& element : wanted) {
      elements.push_back(literal_as(element, searched.attribute->element));
      if (elements.back().is_null()) {
        throw BadExpression(element.offset, "no element equals a null");
      }
    }
    return {expr::apply(op, {searched.expr, expr::constant(array_text(elements))})};
  }
  if (form != Form::json || op == Op::overlaps || wanted.size() != 1) {
    throw BadExpression(document.offset, op == Op::text_at || op == Op::number_at
                                             ? "expected an attribute of the type Json"
                                             : "expected an array");
  }
  return {expr::apply(op, {searched.expr, expr::constant(literal_as(wanted.front(), Type::string))})};
}

Binder::Typed Binder::path_value(std::span<const Syntax> steps) const {
  if (steps.size() == 1 || mapped_.find_relationship(steps.front().text) == nullptr) {
    const Attribute& attribute = attribute_of(steps);
    return {expr::attribute(attribute.index), attribute.type, &attribute};
  }
  const Relationship relationship = followed(steps.front());
  if (relationship.to_many()) {
    throw BadExpression(steps.front().offset,
                        fmt::format("{0} has many rows, so it gives no single value here; test them with {0}.any(...)",
                                    relationship.name));
  }
  const Typed far = on_target(relationship).path_value(steps.subspan(1));
  return {related_value(relationship, far.expr), far.type, far.attribute};
}

}  // namespace attune::detail
