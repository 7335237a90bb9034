#include "attune/value.hpp"

#include <absl/hash/hash.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace attune {
namespace {

template <class T>
constexpr bool is_numeric = std::same_as<T, std::int64_t> || std::same_as<T, double> || std::same_as<T, Decimal>;
template <class T>
constexpr bool is_moment = std::same_as<T, Date> || std::same_as<T, Timestamp>;

std::weak_ordering compare_floats(long double left, long double right) {
  if (std::isnan(left) || std::isnan(right)) {
    return std::isnan(left) <=> std::isnan(right);
  }
  return left < right ? std::weak_ordering::less
                      : (left > right ? std::weak_ordering::greater : std::weak_ordering::equivalent);
}

template <class Number>
long double as_float(const Number& number) {
  if constexpr (std::same_as<Number, Decimal>) {
    return number.to_double();
  } else {
    return static_cast<long double>(number);
  }
}

std::string_view as_text(BytesView bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

}  // namespace

std::string_view java_name(Type type) {
  static constexpr std::array names{"boolean",    "byte", "short",  "int",  "long", "float",     "double",
                                    "BigDecimal", "char", "String", "Date", "Time", "Timestamp", "byte[]"};
  return names.at(static_cast<std::size_t>(type));
}

Value::Value(const ValueView& view) {
  std::visit(
      [this]<class T>(const T& held) {
        if constexpr (std::same_as<T, std::string_view>) {
          held_.emplace<std::string>(held);
        } else if constexpr (std::same_as<T, BytesView>) {
          held_.emplace<Bytes>(held.begin(), held.end());
        } else {
          held_.emplace<T>(held);
        }
      },
      static_cast<const ValueView::Variant&>(view));
}

ValueView Value::view() const {
  return std::visit([](const auto& held) { return ValueView(held); }, held_);
}

bool operator==(const Value& left, const Value& right) { return same(left, right); }

std::weak_ordering compare(const ValueView& left, const ValueView& right) {
  return std::visit(
      [&]<class Left, class Right>(const Left& a, const Right& b) -> std::weak_ordering {
        if constexpr (is_numeric<Left> && is_numeric<Right> &&
                      (std::same_as<Left, double> || std::same_as<Right, double>)) {
          return compare_floats(as_float(a), as_float(b));
        } else if constexpr (std::same_as<Left, BytesView> && std::same_as<Right, BytesView>) {
          return as_text(a) <=> as_text(b);
        } else if constexpr (std::same_as<Left, Right> || (is_moment<Left> && is_moment<Right>)) {
          return a <=> b;
        } else if constexpr (is_numeric<Left> && is_numeric<Right>) {
          return Decimal(a) <=> Decimal(b);
        } else {
          return left.index() <=> right.index();
        }
      },
      static_cast<const ValueView::Variant&>(left), static_cast<const ValueView::Variant&>(right));
}

bool detail::is_infinite(const ValueView& value) {
  const auto* date = value.get_if<Date>();
  const auto* instant = value.get_if<Timestamp>();
  return (date != nullptr && (*date == infinite_future || *date == infinite_past)) ||
         (instant != nullptr && (*instant == infinite_future || *instant == infinite_past));
}

std::uint64_t detail::hash_of(const ValueView& value) {
  return std::visit(
      []<class T>(const T& held) -> std::uint64_t {
        if constexpr (std::same_as<T, std::monostate>) {
          return 0;
        } else if constexpr (std::same_as<T, double>) {
          return absl::HashOf(std::isnan(held) ? std::numeric_limits<double>::infinity() : held);
        } else if constexpr (std::same_as<T, Decimal>) {
          const Decimal::Digits digits = held.normalized().digits();
          return absl::HashOf(static_cast<std::uint64_t>(digits), static_cast<std::uint64_t>(digits >> 64));
        } else if constexpr (is_moment<T>) {
          return absl::HashOf(Timestamp(held).time_since_epoch().count());
        } else if constexpr (std::same_as<T, TimeOfDay>) {
          return absl::HashOf(held.since_midnight.count());
        } else if constexpr (std::same_as<T, BytesView>) {
          return absl::HashOf(as_text(held));
        } else {
          return absl::HashOf(held);
        }
      },
      static_cast<const ValueView::Variant&>(value));
}

}  // namespace attune
