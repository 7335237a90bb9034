// Checks the arguments that name one object, at compile time, and lays them out on the stack.
#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>

#include "attune/query.hpp"
#include "attune/typed/object.hpp"
#include "attune/typed/values.hpp"

namespace attune {
namespace typed {

template <class V>
struct Source {
  V value;
};

template <class V>
struct Spelt<Source<V>> {
  ValueView view(const Source<V>& shard) { return inner.view(shard.value); }

  Spelt<V> inner;
};

template <class Argument>
inline constexpr bool is_converted = kind_of<Argument> == Kind::converted;
template <class V>
inline constexpr bool is_converted<Source<V>> = is_converted<V>;

template <class Part, class Argument>
inline constexpr bool suits_part = accepts<Part, Argument>;
template <class Part, class Argument>
inline constexpr bool suits_part<Source<Part>, Source<Argument>> = accepts<Part, Argument>;

template <class Part, class Argument>
ValueView part_view(std::type_identity<Part> /*part*/, const Argument& argument) {
  if constexpr (kind_of<Part> == Kind::decimal || std::same_as<Plain<Part>, float> ||
                (kind_of<Part> != kind_of<Argument> && kind_of<Argument> != Kind::null)) {
    return convert(view_of(argument), type_of<Plain<Part>>()).view();  // a number or a time, so nothing dangles
  } else {
    return view_of(argument);
  }
}
template <class Part, class Argument>
ValueView part_view(std::type_identity<Source<Part>> /*part*/, const Source<Argument>& argument) {
  return view_of(argument.value);
}

template <std::size_t size>
struct Key {
  std::array<ValueView, size> values;
  AsOf dates;
};

// A key of which some part has a converter, with what that has made.
template <class... Arguments>
class SpeltKey : public Key<sizeof...(Arguments)> {
 public:
  template <class... Parts>
  SpeltKey(TypeList<Parts...> /*parts*/, const AsOf& at, const Arguments&... arguments) {
    this->dates = at;
    this->values = std::apply(
        [&](auto&... spelt) { return std::array{view(std::type_identity<Parts>(), arguments, spelt)...}; }, spelt_);
  }
  SpeltKey(const SpeltKey&) = delete;
  SpeltKey& operator=(const SpeltKey&) = delete;
  ~SpeltKey() = default;

 private:
  template <class Part, class Argument>
  static ValueView view(Part part, const Argument& argument, Spelt<Argument>& spelt) {
    if constexpr (is_converted<Argument>) {
      return spelt.view(argument);
    } else {
      return part_view(part, argument);
    }
  }

  std::tuple<Spelt<Arguments>...> spelt_;
};

template <class... Arguments>
inline constexpr bool ends_with_dates = (false, ..., std::same_as<Arguments, AsOf>);

template <bool dated, class... Parts, class... Arguments>
auto make_key(TypeList<Parts...> /*parts*/, const Arguments&... arguments) {
  constexpr bool has_dates = ends_with_dates<Arguments...>;
  if constexpr (has_dates && !dated) {
    static_assert(dated, "This class has no as-of attribute, so it takes no dates.");
    return Key<sizeof...(Parts)>();
  } else if constexpr (sizeof...(Arguments) != sizeof...(Parts) + (has_dates ? 1 : 0)) {
    static_assert(sizeof...(Arguments) == sizeof...(Parts) + (has_dates ? 1 : 0),
                  "Give attune::source(...) if the class has a source, then each part of the key, then any dates.");
    return Key<sizeof...(Parts)>();
  } else {
    return [all = std::tie(arguments...)]<std::size_t... position>(std::index_sequence<position...>) {
      constexpr bool suits = (suits_part<Parts, std::tuple_element_t<position, std::tuple<Arguments...>>> && ...);
      static_assert(suits, "A value does not suit the type of its part of the key.");
      using Made = Key<sizeof...(Parts)>;
      if constexpr (!suits) {
        return Made{};
      } else if constexpr ((is_converted<Arguments> || ...)) {
        const AsOf* dates = &no_dates;
        if constexpr (has_dates) {
          dates = &std::get<sizeof...(Parts)>(all);
        }
        return SpeltKey<std::tuple_element_t<position, std::tuple<Arguments...>>...>(TypeList<Parts...>(), *dates,
                                                                                     std::get<position>(all)...);
      } else if constexpr (has_dates) {
        return Made{{part_view(std::type_identity<Parts>(), std::get<position>(all))...},
                    std::get<sizeof...(Parts)>(all)};
      } else {
        return Made{{part_view(std::type_identity<Parts>(), std::get<position>(all))...}, {}};
      }
    }(std::index_sequence_for<Parts...>());
  }
}

template <class T, class... Arguments>
auto key_of(const Arguments&... arguments) {
  return make_key<Traits<T>::dated>(typename Traits<T>::Key(), arguments...);
}

// True where a look-up may go by Session::find_by_integer.
template <class Parts, class... Arguments>
inline constexpr bool is_integer_key = false;
template <std::integral Part, std::integral Argument>
inline constexpr bool is_integer_key<TypeList<Part>, Argument> =
    kind_of<Part> == Kind::integer && kind_of<Argument> == Kind::integer;  // NOLINT(misc-redundant-expression)

template <class T, class... Parts>
struct UniqueIndex {
  std::array<std::size_t, sizeof...(Parts)> attributes;  // the source first, if the class has one
};

}  // namespace typed

// Names the shard of a class that has a source attribute.
template <class V>
typed::Source<std::decay_t<V>> source(V&& value) {
  return {std::forward<V>(value)};
}

}  // namespace attune
