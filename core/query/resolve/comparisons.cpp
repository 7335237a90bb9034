#include "core/query/resolve/comparisons.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "attune/uuid.hpp"
#include "core/filter/text.hpp"
#include "core/filter/tree.hpp"
#include "core/model/forms.hpp"
#include "core/value/documents.hpp"
#include "core/value/utf8.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t widest_tuple = 16;

std::optional<Value> converted(const ValueView& value, Type type) {
  try {
    return convert(value, type);
  } catch (const Invalid&) {
    return std::nullopt;
  }
}

// `answer`, but unknown where the value is null.
Filter unless_null(const Typed& value, bool answer) {
  return expr::apply(answer ? Op::equal : Op::not_equal, {value.expr, value.expr});
}

// Where a date or a time lies against all those that can be stored: `equivalent` if it is among them.
std::weak_ordering against_storable(const ValueType& type, const ValueView& value) {
  using std::chrono::days, std::chrono::floor, std::chrono::year;
  const auto within = [](auto point, auto first, auto end) {
    return point < first ? std::weak_ordering::less
                         : (point < end ? std::weak_ordering::equivalent : std::weak_ordering::greater);
  };
  if (is_infinite(value)) {
    return std::weak_ordering::equivalent;
  }
  constexpr Date first = year(1) / 1 / 1;
  constexpr Date end = year(10'000) / 1 / 1;
  if (const auto* instant = value.get_if<Timestamp>()) {
    const auto roughly = within(*instant, first - days(1), end + days(1));
    return std::is_neq(roughly) ? roughly : within(on_wall_clock(type, value).get<Timestamp>(), first, end);
  }
  if (const auto* date = value.get_if<Date>()) {
    const auto as_date = within(*date, first, end);
    return std::is_neq(as_date) || type.type != Type::timestamp ? as_date : against_storable(type, Timestamp(*date));
  }
  const auto* time = value.get_if<TimeOfDay>();
  return time != nullptr ? within(time->since_midnight, days(0), days(1)) : std::weak_ordering::equivalent;
}

// Where text has a NUL that the database cannot take, or npos.
std::size_t unstorable_at(Dialect dialect, const ValueView& value) {
  const auto* text = value.get_if<std::string_view>();
  if (text != nullptr && !is_utf8(*text)) {
    throw Invalid("the text to look for is not UTF-8");
  }
  return text != nullptr && dialect == Dialect::postgres ? text->find('\0') : std::string_view::npos;
}

bool is_of_uuids(const ValueType& type) { return type.column != nullptr && type.placement->holds_uuids(*type.column); }

// PostgreSQL refuses to compare an enum with other text. It may be a new label, so their texts are compared instead.
bool is_unknown_label(const ValueType& type, const ValueView& value) {
  const auto* text = value.get_if<std::string_view>();
  if (text == nullptr || type.column == nullptr) {
    return false;
  }
  const ColumnFacts& facts = type.placement->known_columns().of(*type.column);
  return facts.kind == ColumnKind::enumeration && std::ranges::find(facts.labels, *text) == facts.labels.end();
}

bool is_other_than_plain_uuid(const ValueType& type, const ValueView& value) {
  const auto* text = value.get_if<std::string_view>();
  if (text == nullptr || !is_of_uuids(type)) {
    return false;
  }
  const std::optional<Uuid> uuid = Uuid::parse(*text);
  return !uuid || *text != uuid->text();
}

Typed as_plain_text(const Typed& value) { return {expr::apply(Op::concat, {value.expr}), {Type::string}}; }

void require_equatable(const ValueType& type) {
  if (type.column != nullptr && traits_of(type.column->form).is_document) {
    throw Invalid(fmt::format("{} cannot be tested for equality; use contains", describe(type)));
  }
}

// Most constants need nothing done, and a list may have a million.
bool is_held_as(Dialect dialect, const ValueType& type, const ValueView& value) {
  const Type own = type_of(value).type;
  const bool alike =
      own == type.type || (is_integer(own) && is_integer(type.type)) || (is_text(own) && is_text(type.type));
  return alike && !value.is_null() && unstorable_at(dialect, value) == std::string_view::npos &&
         std::is_eq(against_storable(type, value)) && !is_other_than_plain_uuid(type, value) &&
         !is_unknown_label(type, value) &&
         (own != Type::timestamp || type.column == nullptr || type.placement->holds_utc(*type.column));
}

Filter compare_with_constant(Dialect dialect, Op op, const Typed& left, const Value& constant) {
  if (const auto side = against_storable(left.type, constant); std::is_neq(side)) {
    return unless_null(left, satisfies(op, 0 <=> side));
  }
  if (const std::size_t nul = unstorable_at(dialect, constant); nul != std::string_view::npos) {
    if (op == Op::equal || op == Op::not_equal) {
      return unless_null(left, op == Op::not_equal);
    }
    // No stored text lies between the part before the NUL and the whole.
    return expr::apply(op == Op::less || op == Op::less_equal ? Op::less_equal : Op::greater,
                       {left.expr, expr::constant(constant.get<std::string>().substr(0, nul))});
  }
  std::optional<Value> held = held_as(dialect, left.type, constant);
  const bool is_equality = op == Op::equal || op == Op::not_equal;
  if (is_of_uuids(left.type) && is_equality && !held) {
    return unless_null(left, op == Op::not_equal);
  }
  if ((is_of_uuids(left.type) && !is_equality) || is_unknown_label(left.type, constant)) {
    return expr::apply(op, {as_plain_text(left).expr, expr::constant(constant)});
  }
  if (!held && is_integer(left.type.type)) {
    held = converted(constant, Type::decimal);
  }
  return expr::apply(op, {left.expr, expr::constant(held.value_or(constant))});
}

// One tuple of a list, without the members that are constants. False if it cannot match.
bool append_held(Dialect dialect, std::span<const Typed> members, std::span<const Value> tuple,
                 std::vector<Value>& kept) {
  for (std::size_t i = 0; i < members.size(); ++i) {
    compared_as(members[i].type, type_of(tuple[i]));
  }
  for (std::size_t i = 0; i < members.size(); ++i) {
    std::optional<Value> held = held_as(dialect, members[i].type, tuple[i]);
    const Value* fixed = constant_of(members[i].expr);
    if (!held || (fixed != nullptr && *fixed != *held)) {
      return false;
    }
    if (fixed == nullptr) {
      kept.push_back(std::move(*held));
    }
  }
  return true;
}

Filter rebuilt_membership(Dialect dialect, std::span<const Typed> members, std::span<const Value> values) {
  std::vector<Value> kept;
  bool any_kept = false;
  for (std::size_t at = 0; at < values.size(); at += members.size()) {
    const std::size_t before = kept.size();
    if (append_held(dialect, members, values.subspan(at, members.size()), kept)) {
      any_kept = true;
    } else {
      kept.resize(before);
    }
  }
  std::vector<Expr> varying;
  std::vector<Filter> choices;
  for (const Typed& member : members) {
    if (constant_of(member.expr) == nullptr) {
      varying.push_back(member.expr);
      choices.push_back(unless_null(member, false));
    }
  }
  if (any_kept) {
    choices = {varying.empty() ? expr::constant(true) : expr::in(std::move(varying), std::move(kept))};
  }
  if (members.size() == 1 && std::ranges::any_of(values, &Value::is_null)) {
    choices.push_back(expr::constant({}));
  }
  return connected(Op::any_of, choices);
}

}  // namespace

Typed typed_constant(Value value) {
  const ValueType type = type_of(value);
  return {expr::constant(std::move(value)), type};
}

Typed typed_attribute(const Placement& placement, std::size_t index) {
  return {expr::attribute(index), type_of(placement, placement.mapped().attributes[index])};
}

std::optional<Value> held_as(Dialect dialect, const ValueType& type, const ValueView& constant) {
  if (constant.is_null() || std::is_neq(against_storable(type, constant)) ||
      unstorable_at(dialect, constant) != std::string_view::npos) {
    return std::nullopt;
  }
  if (const auto* text = constant.get_if<std::string_view>(); text != nullptr && is_of_uuids(type)) {
    const std::optional<Uuid> uuid = Uuid::parse(*text);
    return uuid ? std::optional<Value>(uuid->to_string()) : std::nullopt;
  }
  const std::optional<Value> held = converted(constant, is_integer(type.type) ? Type::int64 : type.type);
  // An hour that a wall clock shows twice is stored alike, and loads as the first.
  return held ? std::optional<Value>(from_wall_clock(type, on_wall_clock(type, *held))) : std::nullopt;
}

Filter comparison(Dialect dialect, Op op, const Typed& left, const Typed& right, const Filter& original) {
  const Type common = compared_as(left.type, right.type);
  const Value* first = constant_of(left.expr);
  const Value* second = constant_of(right.expr);
  if (left.type.untyped || right.type.untyped) {
    return expr::constant({});
  }
  if (op == Op::equal || op == Op::not_equal) {
    require_equatable(left.type);
  }
  if (first != nullptr) {
    return second != nullptr ? expr::constant(satisfies(op, compare(widened(*first, common), widened(*second, common))))
                             : comparison(dialect, mirrored(op), right, left);
  }
  if (second != nullptr && !is_held_as(dialect, left.type, *second)) {
    return compare_with_constant(dialect, op, left, *second);
  }
  if (second == nullptr && !on_same_clock(left.type, right.type)) {
    throw Invalid(fmt::format("cannot compare {} with {}, since their columns hold the times of different zones",
                              describe(left.type), describe(right.type)));
  }
  return original.empty() ? expr::apply(op, {left.expr, right.expr})
                          : with_operands(original, std::array{left.expr, right.expr});
}

Filter membership(Dialect dialect, std::span<const Typed> members, std::span<const Value> values,
                  const Filter& original) {
  if (members.empty() || members.size() > widest_tuple || values.size() % members.size() != 0) {
    throw Invalid(fmt::format("an `in` takes whole tuples of 1 to {} values", widest_tuple));
  }
  if (values.empty()) {
    return expr::constant(false);
  }
  if (std::ranges::any_of(members, [](const Typed& member) { return member.type.untyped; })) {
    return expr::constant({});
  }
  std::ranges::for_each(members, require_equatable, &Typed::type);
  bool as_given = std::ranges::none_of(members, [](const Typed& member) { return constant_of(member.expr); });
  for (std::size_t at = 0; as_given && at < values.size(); ++at) {
    as_given = is_held_as(dialect, members[at % members.size()].type, values[at]);
  }
  if (!as_given) {
    std::vector<Typed> compared(members.begin(), members.end());
    for (std::size_t at = 0; at < values.size(); ++at) {
      if (Typed& member = compared[at % members.size()]; is_unknown_label(member.type, values[at])) {
        member = as_plain_text(member);
      }
    }
    return rebuilt_membership(dialect, compared, values);
  }
  std::vector<Expr> tuple(members.size());
  std::ranges::transform(members, tuple.begin(), &Typed::expr);
  return original.empty() ? expr::in(std::move(tuple), {values.begin(), values.end()}) : with_operands(original, tuple);
}

Filter pattern_match(Dialect dialect, const Typed& text, const std::string& pattern) {
  result_type(Op::like, {&text.type, 1});
  if (!is_complete_pattern(pattern)) {
    throw Invalid("a pattern cannot end in a lone backslash; write two to match one");
  }
  const bool storable = unstorable_at(dialect, std::string_view(pattern)) == std::string_view::npos;
  if (text.type.untyped) {
    return expr::constant({});
  }
  if (const Value* fixed = constant_of(text.expr)) {
    return expr::constant(matches_pattern(fixed->get<std::string>(), pattern));
  }
  return storable ? expr::like(text.expr, pattern) : unless_null(text, false);
}

Expr document_search(Op op, const Typed& document, const Typed& wanted) {
  const auto* text = constant_of(wanted.expr) != nullptr ? wanted.expr->value.get_if<std::string>() : nullptr;
  if (text == nullptr) {
    throw Invalid(fmt::format("{} searches for a constant", name_of(op)));
  }
  const Attribute& attribute = *document.type.column;
  std::optional<std::string> sought = *text;
  try {
    if (attribute.form == Form::array) {
      sought = array_to_search_for(*text, attribute.element, op == Op::contains);
    } else if (op == Op::contains) {
      require_storable_json(*text);
    }
  } catch (const Invalid&) {
    sought.reset();
  }
  return sought ? expr::apply(op, {document.expr, expr::constant(std::move(*sought))}) : unless_null(document, false);
}

Filter null_test(const Typed& value) {
  return value.type.untyped || constant_of(value.expr) != nullptr ? expr::constant(value.type.untyped)
                                                                  : expr::apply(Op::is_null, {value.expr});
}

Filter negated(const Filter& condition) {
  const Value* known = constant_of(condition);
  if (known == nullptr) {
    return expr::negation(condition);
  }
  return known->is_null() ? condition : expr::constant(!known->get<bool>());
}

Filter connected(Op op, std::span<const Filter> conditions, const Filter& original) {
  const bool decisive = op == Op::any_of;
  const auto is_plain = [&](const Filter& condition) { return condition->op != Op::constant && condition->op != op; };
  if (!original.empty() && conditions.size() > 1 && std::ranges::all_of(conditions, is_plain)) {
    return with_operands(original, conditions);
  }
  std::vector<Filter> open;
  for (const Filter& condition : conditions) {
    const Value* known = constant_of(condition);
    if (known == nullptr || known->is_null()) {
      open.push_back(condition);
    } else if (known->get<bool>() == decisive) {
      return condition;
    }
  }
  if (open.empty()) {
    return expr::constant(!decisive);
  }
  return decisive ? expr::any_of(std::move(open)) : expr::all_of(std::move(open));
}

Filter as_selection_filter(const Filter& condition) {
  const Value* known = constant_of(condition);
  if (known == nullptr) {
    return condition;
  }
  return !known->is_null() && known->get<bool>() ? Filter() : expr::any_of({});
}

bool never_holds(const Filter& filter) {
  return !filter.empty() && filter->op == Op::any_of && filter->operands.empty();
}

}  // namespace attune::detail
