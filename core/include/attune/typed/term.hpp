// An attribute of a finder, or a value computed from attributes. A plain value, which threads may share.
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "attune/filter.hpp"
#include "attune/transaction.hpp"
#include "attune/typed/condition.hpp"
#include "attune/typed/values.hpp"

namespace attune::typed {

// T is the C++ type of its values, a std::optional if they can be null.
template <class Owner, class T, class Node = Expr>
class Term;

// An attribute is only its position, so that a finder is a set of constants.
template <class Owner, class T>
using Column = Term<Owner, T, std::size_t>;

// Either side of an operator: a term, or else a plain value.
template <class V>
struct Operand {
  using Owner = void;
  using Type = V;
  static constexpr bool is_term = false;
  static Expr expr(const V& value) { return expr::constant(view_of(value)); }
};
template <class TermOwner, class T, class Node>
struct Operand<Term<TermOwner, T, Node>> {
  using Owner = TermOwner;
  using Type = T;
  static constexpr bool is_term = true;
  static Expr expr(const Term<TermOwner, T, Node>& term) { return term.expr(); }
};

template <class V>
using OwnerOf = typename Operand<V>::Owner;
template <class V>
using TypeOf = typename Operand<V>::Type;

template <class Left, class Right>
consteval void check_alike() {
  static_assert(are_alike(kind_of<Left>, kind_of<Right>), "Values of unlike types cannot be compared.");
}

template <class Owner>
struct Ordering {
  Order order;
};

template <class Owner>
struct Assigning {
  Assignment assignment;
};

// The LIKE pattern for one with * and ?, in which ' escapes the next character.
std::string like_pattern(std::string_view wildcards);

template <class Owner, class T, class Node>
class [[nodiscard]] Term {
  static constexpr Kind kind = kind_of<T>;
  using Test = Condition<Owner>;
  using Text = Term<Owner, OptionalIf<std::string, is_optional<T>>>;
  using Integer = Term<Owner, OptionalIf<std::int64_t, is_optional<T>>>;
  using Wide = std::conditional_t<kind == Kind::integer, std::int64_t,
                                  std::conditional_t<kind == Kind::floating, double, Plain<T>>>;
  using Statistic = Term<Owner, std::optional<double>>;

 public:
  constexpr explicit Term(Node node) : node_(std::move(node)) {}

  const Node& node() const { return node_; }
  Expr expr() const {
    if constexpr (std::same_as<Node, Expr>) {
      return node_;
    } else {
      return expr::attribute(node_);
    }
  }

  Ordering<Owner> asc() const { return {{expr(), false}}; }
  Ordering<Owner> desc() const { return {{expr(), true}}; }

  // For Transaction::update_all.
  template <class V>
  auto to(const V& value) const {
    static_assert(std::same_as<Node, std::size_t>, "Only an attribute can be given a value.");
    static_assert(accepts<T, TypeOf<V>>, "This value does not suit the attribute's type.");
    return Assigning<typename Narrower<Owner, OwnerOf<V>>::type>{{node_, Operand<V>::expr(value)}};
  }

  Test is_null() const { return Test(expr::apply(Op::is_null, {expr()})); }
  Test is_not_null() const { return !is_null(); }
  template <class Low, class High>
  auto between(const Low& low, const High& high) const {
    return *this >= low && *this <= high;
  }
  template <class Range>
  Test in(Range&& range) const {
    std::vector<Value> values;
    for (const auto& value : range) {
      check_alike<T, decltype(value)>();
      values.emplace_back(view_of(value));
    }
    return Test(expr::in({expr()}, std::move(values)));
  }
  template <class V>
  Test in(std::initializer_list<V> values) const {
    return in(std::span(values));
  }
  template <class Range>
  Test not_in(Range&& range) const {
    return !in(range);
  }
  template <class V>
  Test not_in(std::initializer_list<V> values) const {
    return !in(values);
  }

  // In these three, every character means itself.
  Test starts_with(std::string_view prefix) const { return like(expr::escape_like(prefix) + "%"); }
  Test ends_with(std::string_view suffix) const { return like("%" + expr::escape_like(suffix)); }
  Test contains(std::string_view part) const { return like("%" + expr::escape_like(part) + "%"); }
  Test like(std::string_view pattern) const { return Test(expr::like(text(), std::string(pattern))); }
  Test matches(std::string_view wildcards) const { return like(like_pattern(wildcards)); }
  template <class Range = std::initializer_list<std::string_view>>
  Test matches_any(const Range& patterns) const {
    std::vector<Filter> each;
    each.reserve(std::size(patterns));
    for (const auto& pattern : patterns) {
      each.push_back(matches(pattern).filter());
    }
    return Test(expr::any_of(std::move(each)));
  }

  Text lower() const { return Text(expr::apply(Op::lower, {text()})); }
  Text upper() const { return Text(expr::apply(Op::upper, {text()})); }
  // Characters count from 0, and the one at `end` is left out.
  Text substring(std::int64_t first) const { return Text(expr::apply(Op::substring, {text(), expr::constant(first)})); }
  Text substring(std::int64_t first, std::int64_t end) const {
    return Text(expr::apply(Op::substring, {text(), expr::constant(first), expr::constant(end)}));
  }
  auto to_integer() const {
    return Term<Owner, std::optional<std::int64_t>>(expr::apply(Op::text_to_integer, {text()}));
  }
  Text to_text() const {
    static_assert(kind == Kind::integer, "This operation needs an integer.");
    return Text(expr::apply(Op::integer_to_text, {expr()}));
  }

  auto abs() const { return Term<Owner, OptionalIf<Wide, is_optional<T>>>(expr::apply(Op::absolute, {number()})); }

  Integer year() const { return date_part(Op::year); }
  Integer month() const { return date_part(Op::month); }
  Integer day() const { return date_part(Op::day); }

  // Aggregates pass over nulls. All but the counts are null where there is no value.
  auto count() const { return Term<Owner, std::int64_t>(expr::apply(Op::count, {expr()})); }
  auto count_distinct() const { return Term<Owner, std::int64_t>(expr::apply(Op::count_distinct, {expr()})); }
  auto min() const { return Term<Owner, std::optional<Plain<T>>>(expr::apply(Op::min, {expr()})); }
  auto max() const { return Term<Owner, std::optional<Plain<T>>>(expr::apply(Op::max, {expr()})); }
  auto sum() const { return Term<Owner, std::optional<Wide>>(expr::apply(Op::sum, {number()})); }
  auto average() const {
    using Mean = std::conditional_t<kind == Kind::decimal, Decimal, double>;
    return Term<Owner, std::optional<Mean>>(expr::apply(Op::average, {number()}));
  }
  Statistic sample_variance() const { return statistic(Op::sample_variance); }
  Statistic population_variance() const { return statistic(Op::population_variance); }
  Statistic sample_deviation() const { return statistic(Op::sample_deviation); }
  Statistic population_deviation() const { return statistic(Op::population_deviation); }

 private:
  Expr text() const {
    static_assert(kind == Kind::text, "This operation needs text.");
    return expr();
  }
  Expr number() const {
    static_assert(is_numeric(kind), "This operation needs a number.");
    return expr();
  }
  Integer date_part(Op op) const {
    static_assert(is_moment(kind), "This operation needs a date or a timestamp.");
    return Integer(expr::apply(op, {expr()}));
  }
  Statistic statistic(Op op) const { return Statistic(expr::apply(op, {number()})); }

  Node node_;
};

// An argument of order_by. A bare term is ascending.
template <class T, class Owner>
Order order_for(const Ordering<Owner>& ordering) {
  check_owners<T, Owner>();
  return ordering.order;
}
template <class T, class Owner, class V, class Node>
Order order_for(const Term<Owner, V, Node>& term) {
  return order_for<T>(term.asc());
}

}  // namespace attune::typed
