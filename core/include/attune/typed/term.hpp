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
template <class Owner, class T, class Node = Code>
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
  static void write(Code& code, const V& value) {
    add_value(code, value);
    code.add(Instruction::constant);
  }
};
template <class TermOwner, class T, class Node>
struct Operand<Term<TermOwner, T, Node>> {
  using Owner = TermOwner;
  using Type = T;
  static constexpr bool is_term = true;
  static void write(Code& code, const Term<TermOwner, T, Node>& term) { term.write(code); }
};

template <class V>
using OwnerOf = typename Operand<V>::Owner;
template <class V>
using TypeOf = typename Operand<V>::Type;

template <class Left, class Right>
consteval void check_alike() {
  static_assert(are_alike_types<Left, Right>, "Values of unlike types cannot be compared.");
}

template <class T>
inline constexpr bool is_array = false;
template <class Element>
inline constexpr bool is_array<std::vector<Element>> = Converted<std::vector<Element>>;

template <class Owner>
struct Ordering {
  Code code;
};

// Throws Invalid if they end in the escape character.
void check_wildcards(std::string_view wildcards);

template <class Owner>
struct Assigning {
  Assignment assignment;
};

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
  template <class Write>
  Term(Writing /*tag*/, const Write& write_code) {
    write_code(node_);
  }

  const Node& node() const { return node_; }
  void write(Code& code) const {
    if constexpr (std::same_as<Node, Code>) {
      code.append(node_);
    } else {
      code.add(Instruction::attribute, node_);
    }
  }
  Expr expr() const {
    Code code;
    write(code);
    return detail::expression_of(code.words());
  }

  Ordering<Owner> asc() const { return ordering(false); }
  Ordering<Owner> desc() const { return ordering(true); }

  // For Transaction::update_all.
  template <class V>
  auto to(const V& value) const {
    static_assert(std::same_as<Node, std::size_t>, "Only an attribute can be given a value.");
    static_assert(accepts<T, TypeOf<V>>, "This value does not suit the attribute's type.");
    Code code;
    Operand<V>::write(code, value);
    return Assigning<typename Narrower<Owner, OwnerOf<V>>::type>{{node_, detail::expression_of(code.words())}};
  }

  Test is_null() const { return applied<Test>(Op::is_null); }
  Test is_not_null() const { return !is_null(); }
  template <class Low, class High>
  auto between(const Low& low, const High& high) const {
    return *this >= low && *this <= high;
  }
  template <class Range>
  Test in(Range&& range) const {
    return {writing, [&](Code& code) {
              write(code);
              std::size_t count = 0;
              for (const auto& value : range) {
                check_alike<T, decltype(value)>();
                add_value(code, value);
                ++count;
              }
              code.add(Instruction::in, pair_of(1, count));
            }};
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
  Test starts_with(std::string_view prefix) const { return matching(detail::Pattern::prefix, prefix); }
  Test ends_with(std::string_view suffix) const { return matching(detail::Pattern::suffix, suffix); }
  Test contains(std::string_view part) const
    requires(kind != Kind::converted)
  {
    return matching(detail::Pattern::part, part);
  }
  Test like(std::string_view pattern) const { return matching(detail::Pattern::like, pattern); }
  Test matches(std::string_view wildcards) const {
    check_wildcards(wildcards);
    return matching(detail::Pattern::wildcards, wildcards);
  }
  template <class Range = std::initializer_list<std::string_view>>
  Test matches_any(const Range& patterns) const {
    return {writing, [&](Code& code) {
              for (const auto& pattern : patterns) {
                code.append(matches(pattern).code());
              }
              code.add(Instruction::any_of, std::size(patterns));
            }};
  }

  // For an array, all or any of these elements; for JSON, this part of the document.
  Test contains(const Plain<T>& part) const
    requires(kind == Kind::converted)
  {
    static_assert(is_array<Plain<T>> || std::same_as<Plain<T>, JsonText>, "This operation needs an array or JSON.");
    return applied<Test>(Op::contains, part);
  }
  Test overlaps(const Plain<T>& elements) const {
    static_assert(is_array<Plain<T>>, "This operation needs an array.");
    return applied<Test>(Op::overlaps, elements);
  }
  // What JSON has at a path such as "address.lines.0", or null if that is no value of this kind.
  auto text_at(std::string_view path) const { return member<std::string>(Op::text_at, path); }
  auto number_at(std::string_view path) const { return member<double>(Op::number_at, path); }

  Text lower() const { return text().template applied<Text>(Op::lower); }
  Text upper() const { return text().template applied<Text>(Op::upper); }
  // Characters count from 0, and the one at `end` is left out.
  Text substring(std::int64_t first) const { return text().template applied<Text>(Op::substring, first); }
  Text substring(std::int64_t first, std::int64_t end) const {
    return text().template applied<Text>(Op::substring, first, end);
  }
  auto to_integer() const {
    return text().template applied<Term<Owner, std::optional<std::int64_t>>>(Op::text_to_integer);
  }
  Text to_text() const {
    static_assert(kind == Kind::integer, "This operation needs an integer.");
    return applied<Text>(Op::integer_to_text);
  }

  auto abs() const { return number().template applied<Term<Owner, OptionalIf<Wide, is_optional<T>>>>(Op::absolute); }

  Integer year() const { return date_part(Op::year); }
  Integer month() const { return date_part(Op::month); }
  Integer day() const { return date_part(Op::day); }

  // Aggregates pass over nulls. All but the counts are null where there is no value.
  auto count() const { return applied<Term<Owner, std::int64_t>>(Op::count); }
  auto count_distinct() const { return applied<Term<Owner, std::int64_t>>(Op::count_distinct); }
  auto min() const { return applied<Term<Owner, std::optional<Plain<T>>>>(Op::min); }
  auto max() const { return applied<Term<Owner, std::optional<Plain<T>>>>(Op::max); }
  auto sum() const { return number().template applied<Term<Owner, std::optional<Wide>>>(Op::sum); }
  auto average() const {
    using Mean = std::conditional_t<kind == Kind::decimal, Decimal, double>;
    return number().template applied<Term<Owner, std::optional<Mean>>>(Op::average);
  }
  Statistic sample_variance() const { return statistic(Op::sample_variance); }
  Statistic population_variance() const { return statistic(Op::population_variance); }
  Statistic sample_deviation() const { return statistic(Op::sample_deviation); }
  Statistic population_deviation() const { return statistic(Op::population_deviation); }

 private:
  template <class Result, class... More>
  Result applied(Op op, const More&... more) const {
    return {writing, [&](Code& code) {
              write(code);
              (Operand<More>::write(code, more), ...);
              code.add(Instruction::apply, pair_of(op, 1 + sizeof...(More)));
            }};
  }
  template <class Member>
  auto member(Op op, std::string_view path) const {
    static_assert(std::same_as<Plain<T>, JsonText>, "This operation needs JSON.");
    return applied<Term<Owner, std::optional<Member>>>(op, path);
  }
  Ordering<Owner> ordering(bool descending) const {
    Ordering<Owner> made;
    write(made.code);
    made.code.add(Instruction::order, descending ? 1 : 0);
    return made;
  }
  Test matching(detail::Pattern how, std::string_view pattern) const {
    return {writing, [&](Code& code) {
              text().write(code);
              code.add_text(pattern);
              code.add(Instruction::like, static_cast<detail::Word>(how));
            }};
  }
  const Term& text() const {
    static_assert(kind == Kind::text, "This operation needs text.");
    return *this;
  }
  const Term& number() const {
    static_assert(is_numeric(kind), "This operation needs a number.");
    return *this;
  }
  Integer date_part(Op op) const {
    static_assert(is_moment(kind), "This operation needs a date or a timestamp.");
    return applied<Integer>(op);
  }
  Statistic statistic(Op op) const { return number().template applied<Statistic>(op); }

  Node node_;
};

// An argument of order_by. A bare term is ascending.
template <class T, class Owner>
void add_order(Code& code, const Ordering<Owner>& ordering) {
  check_owners<T, Owner>();
  code.append(ordering.code);
}
template <class T, class Owner, class V, class Node>
void add_order(Code& code, const Term<Owner, V, Node>& term) {
  add_order<T>(code, term.asc());
}

}  // namespace attune::typed
