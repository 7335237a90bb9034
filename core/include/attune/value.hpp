// The values of attributes, for code that learns their types at run time. Plain values, with no shared state.
#pragma once

#include <chrono>
#include <compare>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "attune/decimal.hpp"

namespace attune {

enum class Type : std::uint8_t {
  boolean,
  int8,
  int16,
  int32,
  int64,
  float32,
  float64,
  decimal,
  character,
  string,
  date,
  time,
  timestamp,
  bytes,
};

constexpr bool is_integer(Type type) { return type >= Type::int8 && type <= Type::int64; }
constexpr bool is_floating(Type type) { return type == Type::float32 || type == Type::float64; }
constexpr bool is_number(Type type) { return type >= Type::int8 && type <= Type::decimal; }
constexpr bool is_text(Type type) { return type == Type::character || type == Type::string; }
std::string_view java_name(Type type);  // as a mapping spells it: "int", "BigDecimal"

using Date = std::chrono::sys_days;
using Timestamp = std::chrono::sys_time<std::chrono::microseconds>;
using Bytes = std::vector<std::byte>;
using BytesView = std::span<const std::byte>;

// PostgreSQL's infinity and -infinity, as dates or as timestamps. They lie beyond all others that can be stored.
inline constexpr Date infinite_future = std::chrono::year(30'000) / 1 / 1;
inline constexpr Date infinite_past = std::chrono::year(-30'000) / 1 / 1;

// The system's time.
inline Timestamp now() { return std::chrono::floor<std::chrono::microseconds>(std::chrono::system_clock::now()); }

struct TimeOfDay {
  std::chrono::microseconds since_midnight{};
  friend bool operator==(const TimeOfDay&, const TimeOfDay&) = default;
  friend std::strong_ordering operator<=>(const TimeOfDay&, const TimeOfDay&) = default;
};

// Every integer is held as int64_t, a float as double, and a character as UTF-8 text. monostate is null.
template <class Text, class Blob>
using ValueVariant =
    std::variant<std::monostate, bool, std::int64_t, double, Decimal, Text, Date, TimeOfDay, Timestamp, Blob>;

// A value whose text or bytes belong to something else.
struct ValueView : ValueVariant<std::string_view, BytesView> {
  using Variant = ValueVariant<std::string_view, BytesView>;
  using Variant::Variant;

  bool is_null() const { return index() == 0; }
  template <class T>
  const T* get_if() const {
    return std::get_if<T>(this);
  }
  template <class T>
  const T& get() const {
    return std::get<T>(*this);
  }
};

class Value {
 public:
  Value() = default;
  Value(const ValueView& view);
  Value(std::string text) : held_(std::move(text)) {}
  Value(Bytes bytes) : held_(std::move(bytes)) {}
  template <class T>
    requires(!std::same_as<T, Value> && std::convertible_to<const T&, ValueView>)
  Value(const T& plain) : Value(ValueView(plain)) {}

  ValueView view() const;
  operator ValueView() const { return view(); }

  bool is_null() const { return held_.index() == 0; }
  template <class T>
  const T* get_if() const {
    return std::get_if<T>(&held_);
  }
  template <class T>
  const T& get() const {
    return std::get<T>(held_);
  }

  friend bool operator==(const Value& left, const Value& right);

 private:
  ValueVariant<std::string, Bytes> held_;
};

// A total order. Null comes first, numbers compare across their types with NaN last and equal to itself,
// a date is its midnight, and text goes by code point.
std::weak_ordering compare(const ValueView& left, const ValueView& right);
inline bool same(const ValueView& left, const ValueView& right) { return std::is_eq(compare(left, right)); }

namespace detail {
bool is_infinite(const ValueView& value);  // of a date or a timestamp
// Equal values of one type hash alike, within one process.
std::uint64_t hash_of(const ValueView& value);
}  // namespace detail

// "null", "true", "12.5", "NaN", "2020-01-05", "18:30:00.25", "2020-01-05T18:30:00Z", "infinity", bytes as "0AFF".
std::string to_text(const ValueView& value);

// Reads what to_text writes, but for null. A timestamp may also have a space for the T, an offset or no zone (UTC),
// or be a date alone. Throws Invalid, with the text and the reason.
Value parse_value(Type type, std::string_view text);

// The same value as another type: 7 as a decimal, a date as a timestamp. Throws Invalid if that would change it,
// except that floats take the nearest number that they have.
Value convert(const ValueView& value, Type type);

}  // namespace attune
