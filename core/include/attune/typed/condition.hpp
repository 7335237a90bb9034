// A filter that knows which class it is about. A plain value, which threads may share.
#pragma once

#include <concepts>
#include <cstddef>
#include <type_traits>

#include "attune/code.hpp"
#include "attune/filter.hpp"
#include "attune/typed/values.hpp"
#include "attune/value.hpp"

namespace attune {
namespace typed {

// Whether what belongs to Owner can be used on T. Plain values and count() belong to void.
template <class Owner, class T>
inline constexpr bool applies_to = std::is_void_v<Owner> || std::same_as<Owner, T> || std::is_base_of_v<Owner, T>;

template <class T, class... Owners>
consteval void check_owners() {
  static_assert((applies_to<Owners, T> && ...), "This attribute or relationship belongs to another class.");
}

// The class that both apply to: the one further down the hierarchy.
template <class Left, class Right>
struct Narrower : std::conditional<applies_to<Left, Right>, Right, Left> {
  static_assert(applies_to<Left, Right> || applies_to<Right, Left>,
                "These attributes belong to different classes; go through a relationship.");
};

using detail::Code;
using detail::Instruction;
using detail::pair_of;

template <class V>
void add_value(Code& code, const V& value) {
  if constexpr (kind_of<V> == Kind::integer && !is_optional<V>) {
    code.add_integer(widen(value));
  } else if constexpr (kind_of<V> == Kind::text && !is_optional<V> && std::is_class_v<V>) {
    code.add_text(value);
  } else {
    code.add_value(view_of(value));
  }
}

// Marks the constructors that call a function for their contents, which are then made in their final place.
struct Writing {};
inline constexpr Writing writing;

}  // namespace typed

template <class T>
class [[nodiscard]] Condition {
 public:
  Condition() : code_(typed::Instruction::everything) {}  // matches every row
  // The filter has to be about T, like one that parse_filter made for it.
  explicit Condition(const Filter& filter) { code_.add_expression(filter); }
  Condition(std::size_t attribute, const ValueView& value) {
    code_.add_value(value);
    code_.add(typed::Instruction::test, typed::pair_of(Op::equal, attribute));
  }
  template <class Write>
  Condition(typed::Writing /*tag*/, const Write& write) {
    write(code_);
  }
  template <class Owner>
  Condition(const Condition<Owner>& other) : code_(other.code()) {
    typed::check_owners<T, Owner>();
  }

  static Condition none() {
    return {typed::writing, [](typed::Code& code) { code.add(typed::Instruction::any_of, 0); }};
  }

  Condition operator!() const {
    Condition negated = *this;
    negated.code_.add(typed::Instruction::negation);
    return negated;
  }
  template <class Owner>
  auto operator&&(const Condition<Owner>& other) const {
    Condition<typename typed::Narrower<T, Owner>::type> both = *this;
    both.connect(typed::Instruction::all_of, other.code());
    return both;
  }
  template <class Owner>
  auto operator||(const Condition<Owner>& other) const {
    Condition<typename typed::Narrower<T, Owner>::type> either = *this;
    either.connect(typed::Instruction::any_of, other.code());
    return either;
  }
  void operator&=(const Condition& other) { connect(typed::Instruction::all_of, other.code_); }
  void operator|=(const Condition& other) { connect(typed::Instruction::any_of, other.code_); }

  Filter filter() const { return detail::expression_of(code_.words()); }
  const typed::Code& code() const { return code_; }

 private:
  template <class Other>
  friend class Condition;

  void connect(typed::Instruction connective, const typed::Code& other) {
    code_.append(other);
    code_.add(connective, 2);
  }

  typed::Code code_;
};

}  // namespace attune
