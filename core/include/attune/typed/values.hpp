// Which C++ types stand for which values, and the conversions between them. Nothing here has shared state.
#pragma once

#include <chrono>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "attune/converter.hpp"
#include "attune/value.hpp"

namespace attune::typed {

template <class... Types>
struct TypeList {};

template <class T>
struct WithoutOptional : std::type_identity<T> {};
template <class T>
struct WithoutOptional<std::optional<T>> : std::type_identity<T> {};

template <class T>
using Plain = typename WithoutOptional<T>::type;
template <class T>
inline constexpr bool is_optional = !std::same_as<T, Plain<T>>;
template <class T, bool nullable>
using OptionalIf = std::conditional_t<nullable, std::optional<T>, T>;

template <class T>
concept Converted = requires { typename Converter<T>::Stored; };

enum class Kind { unknown, null, boolean, integer, floating, decimal, text, date, timestamp, time, bytes, converted };

template <class V>
consteval Kind classify() {
  if (Converted<V>) {
    return Kind::converted;
  }
  if (std::same_as<V, std::nullopt_t> || std::is_null_pointer_v<V>) {
    return Kind::null;
  }
  if (std::same_as<V, char> || std::convertible_to<const V&, std::string_view>) {
    return Kind::text;
  }
  if (std::integral<V>) {
    return std::same_as<V, bool> ? Kind::boolean : Kind::integer;
  }
  if (std::floating_point<V>) {
    return Kind::floating;
  }
  if (std::same_as<V, Decimal>) {
    return Kind::decimal;
  }
  if (std::convertible_to<const V&, Date>) {
    return Kind::date;
  }
  if (requires { requires std::same_as<typename V::clock, std::chrono::system_clock>; }) {
    return Kind::timestamp;
  }
  if (std::same_as<V, TimeOfDay>) {
    return Kind::time;
  }
  return std::convertible_to<const V&, BytesView> ? Kind::bytes : Kind::unknown;
}

template <class V>
inline constexpr Kind kind_of = classify<Plain<std::remove_cvref_t<V>>>();

constexpr bool is_numeric(Kind kind) { return kind >= Kind::integer && kind <= Kind::decimal; }
constexpr bool is_moment(Kind kind) { return kind == Kind::date || kind == Kind::timestamp; }
constexpr bool are_alike(Kind left, Kind right) {
  return (left == right && left != Kind::unknown && left != Kind::converted) ||
         (is_numeric(left) && is_numeric(right)) || (is_moment(left) && is_moment(right));
}

template <class T>
inline constexpr bool is_duration = Converted<T> && std::convertible_to<T, Duration>;

// A type with a converter is like no other, but for durations of other units.
// NOLINTBEGIN(misc-redundant-expression): the two are often one type
template <class Left, class Right, class First = Plain<std::remove_cvref_t<Left>>,
          class Second = Plain<std::remove_cvref_t<Right>>>
inline constexpr bool are_alike_types =
    are_alike(kind_of<Left>, kind_of<Right>) || (Converted<First> && std::same_as<First, Second>) ||
    (is_duration<First> && is_duration<Second>);

// Whether an attribute of type T takes a V. It takes none that would lose a fraction or a time of day.
template <class T, class V>
inline constexpr bool accepts =
    kind_of<V> == Kind::null ? is_optional<T>
                             : are_alike_types<T, V> && (kind_of<T> == kind_of<V> ||
                                                         (kind_of<T> != Kind::integer && kind_of<T> != Kind::date));
// NOLINTEND(misc-redundant-expression)

template <class T>
consteval Type type_of() {
  if constexpr (Converted<T>) {
    return type_of<typename Converter<T>::Stored>();
  }
  switch (kind_of<T>) {
    case Kind::boolean:
      return Type::boolean;
    case Kind::integer:
      if (sizeof(T) <= sizeof(std::int16_t)) {
        return sizeof(T) == 1 ? Type::int8 : Type::int16;
      }
      return sizeof(T) == sizeof(std::int32_t) ? Type::int32 : Type::int64;
    case Kind::floating:
      return std::same_as<T, float> ? Type::float32 : Type::float64;
    case Kind::decimal:
      return Type::decimal;
    case Kind::date:
      return Type::date;
    case Kind::timestamp:
      return Type::timestamp;
    case Kind::time:
      return Type::time;
    case Kind::bytes:
      return Type::bytes;
    default:
      return Type::string;
  }
}

[[noreturn]] void throw_too_large(std::uint64_t number);
// The value as that type, for one that a database or a record gave. Throws Invalid if it is null or of another kind.
Value required_value(const Value& value, Type type);

template <std::integral Whole>
std::int64_t widen(Whole number) {
  if constexpr (std::is_unsigned_v<Whole> && sizeof(Whole) >= sizeof(std::int64_t)) {
    if (number > static_cast<std::uint64_t>(INT64_MAX)) {
      throw_too_large(number);
    }
  }
  return static_cast<std::int64_t>(number);
}

// Text and bytes stay where they are.
template <class V>
  requires(kind_of<V> != Kind::converted)
ValueView view_of(const V& value) {
  constexpr Kind kind = kind_of<V>;
  if constexpr (is_optional<V>) {
    return value ? view_of(*value) : ValueView();
  } else if constexpr (std::same_as<V, char>) {
    return std::string_view(&value, 1);
  } else if constexpr (kind == Kind::text && std::is_pointer_v<V>) {
    return value == nullptr ? ValueView() : ValueView(std::string_view(value));
  } else if constexpr (kind == Kind::text) {
    return std::string_view(value);
  } else if constexpr (kind == Kind::integer) {
    return widen(value);
  } else if constexpr (kind == Kind::floating) {
    return static_cast<double>(value);
  } else if constexpr (kind == Kind::date) {
    return Date(value);
  } else if constexpr (kind == Kind::timestamp) {
    return std::chrono::floor<std::chrono::microseconds>(value);
  } else if constexpr (kind == Kind::bytes) {
    return BytesView(value);
  } else if constexpr (kind == Kind::null || kind == Kind::unknown) {
    return {};
  } else {
    return value;
  }
}

// Keeps what a converter has made of a V, for as long as there is a view of it.
template <class V>
struct Spelt {
  ValueView view(const V& value) const { return view_of(value); }
};
template <class V>
  requires(kind_of<V> == Kind::converted)
struct Spelt<V> {
  using Stored = decltype(Converter<Plain<V>>::to_stored(std::declval<const Plain<V>&>()));

  ValueView view(const V& value) {
    if constexpr (is_optional<V>) {
      return value ? inner.view(stored.emplace(Converter<Plain<V>>::to_stored(*value))) : ValueView();
    } else {
      return inner.view(stored.emplace(Converter<V>::to_stored(value)));
    }
  }

  std::optional<std::remove_cvref_t<Stored>> stored;
  Spelt<std::remove_cvref_t<Stored>> inner;
};

// Valid until the end of the caller's statement.
template <class V>
  requires(kind_of<V> == Kind::converted)
ValueView view_of(const V& value, Spelt<V>&& spelt = {}) {
  return std::move(spelt).view(value);
}

template <class T>
T from_value(const Value& value) {
  if constexpr (is_optional<T>) {
    return value.is_null() ? T() : T(from_value<Plain<T>>(value));
  } else if constexpr (Converted<T>) {
    using Stored = typename Converter<T>::Stored;
    return Converter<T>::from_stored(
        from_value<std::conditional_t<std::same_as<Stored, std::string_view>, std::string, Stored>>(value));
  } else if constexpr (std::same_as<T, std::int64_t> || std::same_as<T, double> || std::same_as<T, Timestamp>) {
    const T* held = value.get_if<T>();
    return held != nullptr ? *held : required_value(value, type_of<T>()).template get<T>();
  } else if constexpr (kind_of<T> == Kind::integer) {
    static_assert(std::is_signed_v<T>, "Read integers as a signed type.");
    return static_cast<T>(required_value(value, type_of<T>()).template get<std::int64_t>());
  } else if constexpr (kind_of<T> == Kind::floating) {
    return static_cast<T>(required_value(value, type_of<T>()).template get<double>());
  } else {
    return required_value(value, type_of<T>()).template get<T>();
  }
}

// The parameter of a setter: any value that suits an attribute of type T. Unlike a T, it narrows nothing in silence,
// so a number that is too large reaches the check that refuses it.
template <class T>
class Input {
 public:
  template <class V>
  Input(const V& value, Spelt<V>&& spelt = {}) : view_(std::move(spelt).view(value)) {
    static_assert(accepts<T, V>, "This value does not suit the attribute's type.");
  }
  const ValueView& view() const { return view_; }

 private:
  ValueView view_;
};

}  // namespace attune::typed
