#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "attune/error.hpp"
#include "attune/value.hpp"

namespace attune {
namespace {

// Reads one value from left to right, and throws at the first thing out of place.
class ValueParser {
 public:
  ValueParser(Type type, std::string_view text) : type_(type), text_(text), rest_(text) {}

  Value parse() {
    Value value = read();
    require(rest_.empty(), "there is more after the value");
    return value;
  }

 private:
  Value read() {
    switch (type_) {
      case Type::boolean:
        return boolean();
      case Type::int8:
      case Type::int16:
      case Type::int32:
      case Type::int64:
        return convert(number<std::int64_t>(), type_);
      case Type::float32:
        return static_cast<double>(number<float>());
      case Type::float64:
        return number<double>();
      case Type::decimal:
        return Decimal(take_all());
      case Type::character:
      case Type::string:
        return take_all();
      case Type::date:
      case Type::timestamp:
        return convert(timestamp(), type_);
      case Type::time:
        return TimeOfDay{time_of_day()};
      case Type::bytes:
        return bytes();
    }
    return {};
  }

  void require(bool condition, std::string_view reason) const {
    if (!condition) {
      throw Invalid(fmt::format("'{:.80}' is no {}: {}", text_, java_name(type_), reason));
    }
  }

  std::string_view take_all() { return std::exchange(rest_, {}); }
  bool at_digit() const { return !rest_.empty() && absl::ascii_isdigit(static_cast<unsigned char>(rest_.front())); }

  bool take(char wanted) {
    const bool found = rest_.starts_with(wanted);
    rest_.remove_prefix(found ? 1 : 0);
    return found;
  }

  int digits(int count, std::string_view form) {
    int result = 0;
    for (int i = 0; i < count; ++i) {
      require(at_digit(), form);
      result = result * 10 + (rest_.front() - '0');
      rest_.remove_prefix(1);
    }
    return result;
  }

  bool boolean() {
    const std::string word = absl::AsciiStrToLower(std::string(take_all()));
    require(word == "true" || word == "1" || word == "false" || word == "0", "write true or false");
    return word == "true" || word == "1";
  }

  template <class Number>
  Number number() {
    require(!take('+') || !rest_.starts_with('-'), "it has two signs");
    Number result{};
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), result);
    require(error != std::errc::result_out_of_range, "it is out of range");
    require(error == std::errc() && end == rest_.data() + rest_.size(),
            std::is_integral_v<Number> ? "it is not a whole number" : "it is not a number");
    rest_ = {};
    return result;
  }

  Date date() {
    constexpr std::string_view form = "write the date as YYYY-MM-DD";
    const int year = digits(4, form);
    require(take('-'), form);
    const int month = digits(2, form);
    require(take('-'), form);
    const auto parts = std::chrono::year(year) / month / digits(2, form);
    require(parts.ok() && year > 0, "there is no such day");
    return parts;
  }

  std::chrono::microseconds time_of_day() {
    constexpr std::string_view form = "write the time as HH:MM:SS";
    const std::chrono::hours hours(digits(2, form));
    require(take(':'), form);
    const std::chrono::minutes minutes(digits(2, form));
    const std::chrono::seconds seconds(take(':') ? digits(2, form) : 0);
    require(hours.count() < 24 && minutes.count() < 60 && seconds.count() < 60, "there is no such time of day");
    std::chrono::microseconds fraction{};
    if (take('.')) {
      require(at_digit(), form);
      for (int unit = 100'000; at_digit(); unit /= 10) {
        const int digit = digits(1, form);
        require(unit > 0 || digit == 0, "times are kept to the microsecond");
        fraction += std::chrono::microseconds(digit * unit);
      }
    }
    return hours + minutes + seconds + fraction;
  }

  std::chrono::seconds offset() {
    constexpr std::string_view form = "write the zone as Z or +HH:MM";
    if (rest_.empty() || take('Z') || take('z')) {
      return {};
    }
    const bool west = take('-');
    require(west || take('+'), form);
    const std::chrono::hours hours(digits(2, form));
    const std::chrono::minutes minutes(take(':') || at_digit() ? digits(2, form) : 0);
    const std::chrono::seconds seconds(take(':') ? digits(2, form) : 0);
    require(hours.count() < 24 && minutes.count() < 60 && seconds.count() < 60, form);
    return (hours + minutes + seconds) * (west ? -1 : 1);
  }

  Timestamp timestamp() {
    if (rest_ == "infinity" || rest_ == "-infinity") {
      return take_all() == "infinity" ? infinite_future : infinite_past;
    }
    const Timestamp midnight = date();
    if (!take('T') && !take('t') && !take(' ')) {
      return midnight;
    }
    const Timestamp wall_clock = midnight + time_of_day();
    return wall_clock - offset();
  }

  Bytes bytes() {
    constexpr std::string_view form = "write two hex digits for each byte";
    const std::string_view hex = take_all().substr(text_.starts_with("\\x") ? 2 : 0);
    require(hex.size() % 2 == 0, form);
    Bytes result(hex.size() / 2);
    for (std::size_t i = 0; i < result.size(); ++i) {
      const char* pair = &hex[2 * i];
      std::uint8_t byte = 0;
      require(std::from_chars(pair, pair + 2, byte, 16).ptr == pair + 2, form);
      result[i] = std::byte{byte};
    }
    return result;
  }

  Type type_;
  std::string_view text_;
  std::string_view rest_;
};

}  // namespace

Value parse_value(Type type, std::string_view text) { return ValueParser(type, text).parse(); }

}  // namespace attune
