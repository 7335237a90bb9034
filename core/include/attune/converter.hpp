// C++ types that stand for simpler ones. Nothing here has shared state.
#pragma once

#include <chrono>
#include <concepts>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "attune/uuid.hpp"
#include "attune/value.hpp"

namespace attune {

// Specialize it to give an attribute a type T of your own. `Stored` is the type that the attribute would have without:
//
//   using Stored = std::int64_t;
//   static Stored to_stored(const T& value);
//   static T from_stored(Stored stored);
template <class T>
struct Converter {};

using Duration = std::chrono::microseconds;

// A JSON document, for the JSON library of your choice.
struct JsonText {
  std::string text;
  friend bool operator==(const JsonText&, const JsonText&) = default;
};

namespace detail {
std::string array_text(std::span<const Value> elements);
std::vector<Value> array_elements(std::string_view text, Type type);  // throws Invalid for nulls and inner arrays
[[noreturn]] void throw_no_enumerator(const ValueView& value);
}  // namespace detail

template <>
struct Converter<Uuid> {
  using Stored = std::string_view;
  static Uuid::Text to_stored(const Uuid& uuid) { return uuid.text(); }
  static Uuid from_stored(Stored text) { return Uuid(text); }
};

template <>
struct Converter<JsonText> {
  using Stored = std::string_view;
  static Stored to_stored(const JsonText& json) { return json.text; }
  static JsonText from_stored(Stored text) { return {std::string(text)}; }
};

template <class Count, class Unit>
  requires std::convertible_to<std::chrono::duration<Count, Unit>, Duration>
struct Converter<std::chrono::duration<Count, Unit>> {
  using Stored = std::int64_t;
  static Stored to_stored(Duration duration) { return duration.count(); }
  static Duration from_stored(Stored count) { return Duration(count); }
};

template <class Element>
  requires(std::same_as<Element, std::string> || std::same_as<Element, bool> || std::same_as<Element, double> ||
           std::signed_integral<Element>)
struct Converter<std::vector<Element>> {
  using Stored = std::string_view;
  using Held = std::conditional_t<std::signed_integral<Element>, std::int64_t, Element>;

  static std::string to_stored(const std::vector<Element>& elements) {
    std::vector<Value> values;
    values.reserve(elements.size());
    for (const auto& element : elements) {
      values.emplace_back(Held(element));
    }
    return detail::array_text(values);
  }
  static std::vector<Element> from_stored(Stored text) {
    std::vector<Element> elements;
    for (const Value& value : detail::array_elements(text, element_type())) {
      elements.push_back(static_cast<Element>(value.get<Held>()));
    }
    return elements;
  }

 private:
  static constexpr Type element_type() {
    if (std::signed_integral<Element>) {
      return sizeof(Element) == 8 ? Type::int64 : (sizeof(Element) == 4 ? Type::int32 : Type::int16);
    }
    return std::same_as<Element, bool> ? Type::boolean : (std::same_as<Element, double> ? Type::float64 : Type::string);
  }
};

namespace typed {

// The bases of the converters that are generated for enums. Those that are stored as text have their `texts`.
template <class Enum>
struct EnumAsNumber {
  using Stored = std::underlying_type_t<Enum>;
  static Stored to_stored(Enum value) { return static_cast<Stored>(value); }
  static Enum from_stored(Stored number) { return static_cast<Enum>(number); }
};

template <class Enum>
struct EnumAsText {
  using Stored = std::string_view;
  static Stored to_stored(Enum value) {
    const auto place = static_cast<std::size_t>(value);
    if (place >= std::size(Converter<Enum>::texts)) {
      detail::throw_no_enumerator(static_cast<std::int64_t>(value));
    }
    return Converter<Enum>::texts[place];
  }
  static Enum from_stored(Stored text) {
    for (std::size_t place = 0; place < std::size(Converter<Enum>::texts); ++place) {
      if (Converter<Enum>::texts[place] == text) {
        return static_cast<Enum>(place);
      }
    }
    detail::throw_no_enumerator(text);
  }
};

}  // namespace typed
}  // namespace attune
