// Comparisons, arithmetic and tuples of terms.
#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <tuple>
#include <utility>

#include "attune/typed/term.hpp"

namespace attune {
namespace typed {

template <class Left, class Right>
concept HasTerm = Operand<Left>::is_term || Operand<Right>::is_term;

template <class Left, class Right>
using CommonOwner = typename Narrower<OwnerOf<Left>, OwnerOf<Right>>::type;

template <class Left, class Right>
auto compared(Op op, const Left& left, const Right& right) {
  return Condition<CommonOwner<Left, Right>>(writing, [&](Code& code) {
    if constexpr (std::same_as<Left, Column<OwnerOf<Left>, TypeOf<Left>>> && !Operand<Right>::is_term) {
      add_value(code, right);
      code.add(Instruction::test, pair_of(op, left.node()));
    } else {
      Operand<Left>::write(code, left);
      Operand<Right>::write(code, right);
      code.add(op == Op::equal ? Instruction::equality : Instruction::apply, pair_of(op, 2));
    }
  });
}

template <class Left, class Right>
auto ordered(Op op, const Left& left, const Right& right) {
  check_alike<TypeOf<Left>, TypeOf<Right>>();
  static_assert(kind_of<TypeOf<Left>> != Kind::boolean && kind_of<TypeOf<Left>> != Kind::bytes,
                "Booleans and bytes can only be tested for equality.");
  return compared(op, left, right);
}

// Equality with a null value is a test for null.
template <class Left, class Right>
  requires HasTerm<Left, Right>
auto operator==(const Left& left, const Right& right) {
  if constexpr (kind_of<Left> != Kind::null && kind_of<Right> != Kind::null) {
    check_alike<TypeOf<Left>, TypeOf<Right>>();
  }
  return compared(Op::equal, left, right);
}
template <class Left, class Right>
  requires HasTerm<Left, Right>
auto operator!=(const Left& left, const Right& right) {
  return !(left == right);
}
template <class Left, class Right>
  requires HasTerm<Left, Right>
auto operator<(const Left& left, const Right& right) {
  return ordered(Op::less, left, right);
}
template <class Left, class Right>
  requires HasTerm<Left, Right>
auto operator<=(const Left& left, const Right& right) {
  return ordered(Op::less_equal, left, right);
}
template <class Left, class Right>
  requires HasTerm<Left, Right>
auto operator>(const Left& left, const Right& right) {
  return ordered(Op::greater, left, right);
}
template <class Left, class Right>
  requires HasTerm<Left, Right>
auto operator>=(const Left& left, const Right& right) {
  return ordered(Op::greater_equal, left, right);
}

template <Op op, class Left, class Right>
auto computed(const Left& left, const Right& right) {
  constexpr auto either_is = [](Kind kind) { return kind_of<TypeOf<Left>> == kind || kind_of<TypeOf<Right>> == kind; };
  if constexpr (op == Op::modulo) {
    static_assert(kind_of<TypeOf<Left>> == Kind::integer && kind_of<TypeOf<Right>> == Kind::integer,
                  "This operation needs an integer.");
  } else {
    static_assert(op == Op::concat || (is_numeric(kind_of<TypeOf<Left>>) && is_numeric(kind_of<TypeOf<Right>>)),
                  "This operation needs a number.");
  }
  using Number = std::conditional_t<either_is(Kind::floating), double,
                                    std::conditional_t<either_is(Kind::decimal), Decimal, std::int64_t>>;
  constexpr bool nullable = is_optional<TypeOf<Left>> || is_optional<TypeOf<Right>>;
  using Result = OptionalIf<std::conditional_t<op == Op::concat, std::string, Number>, nullable>;
  return Term<CommonOwner<Left, Right>, Result>(writing, [&](Code& code) {
    Operand<Left>::write(code, left);
    Operand<Right>::write(code, right);
    code.add(Instruction::apply, pair_of(op, 2));
  });
}

// Adds numbers, or joins text.
template <class Left, class Right>
  requires HasTerm<Left, Right>
auto operator+(const Left& left, const Right& right) {
  constexpr bool is_text = kind_of<TypeOf<Left>> == Kind::text && kind_of<TypeOf<Right>> == Kind::text;
  return computed<(is_text ? Op::concat : Op::add)>(left, right);
}
template <class Left, class Right>
  requires HasTerm<Left, Right>
auto operator-(const Left& left, const Right& right) {
  return computed<Op::subtract>(left, right);
}
template <class Left, class Right>
  requires HasTerm<Left, Right>
auto operator*(const Left& left, const Right& right) {
  return computed<Op::multiply>(left, right);
}
template <class Left, class Right>
  requires HasTerm<Left, Right>
auto operator/(const Left& left, const Right& right) {
  return computed<Op::divide>(left, right);
}
template <class Left, class Right>
  requires HasTerm<Left, Right>
auto operator%(const Left& left, const Right& right) {
  return computed<Op::modulo>(left, right);
}
template <class Owner, class T, class Node>
auto operator-(const Term<Owner, T, Node>& term) {
  return 0 - term;
}

template <class Owner, class... Types>
class [[nodiscard]] TermTuple {
 public:
  template <class... Terms>
  explicit TermTuple(Writing /*tag*/, const Terms&... terms) {
    (terms.write(terms_), ...);
  }

  // Takes a range of tuples or pairs.
  template <class Range = std::initializer_list<std::tuple<Types...>>>
  Condition<Owner> in(const Range& tuples) const {
    return {writing, [&](Code& code) {
              std::size_t count = 0;
              const auto add = [&]<class... Parts>(const Parts&... parts) {
                static_assert(sizeof...(Parts) == sizeof...(Types), "Each tuple needs one value for each attribute.");
                (check_alike<Types, Parts>(), ...);
                (add_value(code, parts), ...);
                count += sizeof...(Parts);
              };
              code.append(terms_);
              for (const auto& tuple : tuples) {
                std::apply(add, tuple);
              }
              code.add(Instruction::in, pair_of(sizeof...(Types), count));
            }};
  }

 private:
  Code terms_;
};

template <class Owner, class... Others>
struct Narrowest : std::type_identity<Owner> {};
template <class Owner, class Next, class... Others>
struct Narrowest<Owner, Next, Others...> : Narrowest<typename Narrower<Owner, Next>::type, Others...> {};

}  // namespace typed

// tuple_of(LineFinder::order_id, LineFinder::number).in({{1, 2}, {3, 1}})
template <class... Owners, class... Types, class... Nodes>
auto tuple_of(const typed::Term<Owners, Types, Nodes>&... terms) {
  return typed::TermTuple<typename typed::Narrowest<Owners...>::type, Types...>(typed::writing, terms...);
}

// The number of rows, as an aggregate.
inline typed::Term<void, std::int64_t> count() {
  return {typed::writing, [](typed::Code& code) { code.add(typed::Instruction::apply, typed::pair_of(Op::count, 0)); }};
}

}  // namespace attune
