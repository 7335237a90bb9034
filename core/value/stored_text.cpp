#include "core/value/stored_text.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "attune/error.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t date_length = 10;
constexpr std::size_t seconds_length = 19;
constexpr std::size_t microsecond_digits = 6;
constexpr std::string_view day_pattern = "YYYY-MM-DD";
constexpr std::string_view clock_pattern = "HH:MM:SS";
constexpr std::array<std::string_view, 9> utc_suffixes{"",       "Z",   "+00:00", " +00:00",   "+0000",
                                                       " +0000", "+00", " UTC",   " +0000 UTC"};
constexpr std::array<std::pair<std::string_view, std::string_view>, 6> boolean_words{
    {{"1", "0"}, {"true", "false"}, {"t", "f"}, {"yes", "no"}, {"y", "n"}, {"on", "off"}}};

std::optional<bool> boolean_in(std::string_view text) {
  const std::string word = absl::AsciiStrToLower(std::string(text));
  for (const auto& [yes, no] : boolean_words) {
    if (word == yes || word == no) {
      return word == yes;
    }
  }
  return std::nullopt;
}

// A timestamp's text, or a pattern for one.
struct TimeParts {
  std::string_view clock;     // with the day before it
  std::string_view fraction;  // without its point
  std::string_view zone;
};

TimeParts parts_of_time(std::string_view text, std::string_view fraction_letters = "0123456789") {
  TimeParts parts{text.substr(0, text.find_first_of(".+-Zz ", date_length + 1))};
  parts.zone = text.substr(parts.clock.size());
  if (parts.zone.starts_with('.')) {
    parts.fraction = parts.zone.substr(1, parts.zone.find_first_not_of(fraction_letters, 1) - 1);
    parts.zone.remove_prefix(1 + parts.fraction.size());
  }
  return parts;
}

// Go follows the offset with the zone's name.
std::string_view offset_in(std::string_view zone) {
  zone.remove_prefix(zone.starts_with(' ') ? 1 : 0);
  return zone == "UTC" || zone == "GMT" ? std::string_view() : zone.substr(0, zone.find(' '));
}

std::string spelling_of_boolean(std::string_view text) {
  const std::string lower = absl::AsciiStrToLower(std::string(text));
  const auto* words = std::ranges::find_if(
      boolean_words, [&](const auto& pair) { return pair.first == lower || pair.second == lower; });
  if (words == boolean_words.begin() || words == boolean_words.end()) {
    return {};
  }
  const auto in_its_case = [&](std::string_view word) {
    std::string made(word);
    for (std::size_t at = 0; at < made.size(); ++at) {
      const bool is_capital = absl::ascii_isupper(static_cast<unsigned char>(at == 0 ? text.front() : text.back()));
      made[at] = is_capital ? absl::ascii_toupper(static_cast<unsigned char>(made[at])) : made[at];
    }
    return made;
  };
  return in_its_case(words->first) + "/" + in_its_case(words->second);
}

std::string_view utc_spelt_like(std::string_view zone) {
  if (zone.empty() || !offset_in(zone).starts_with('+') == !offset_in(zone).starts_with('-')) {
    return zone.empty() ? "" : (zone.starts_with(' ') ? " UTC" : "Z");
  }
  const std::size_t length = offset_in(zone).size();
  if (zone.size() > length + 1) {
    return " +0000 UTC";
  }
  if (zone.starts_with(' ')) {
    return length == 5 ? " +0000" : " +00:00";
  }
  return length == 3 ? "+00" : (length == 5 ? "+0000" : "+00:00");
}

Value unix_time_of(Timestamp moment, std::int64_t unit) {
  const std::int64_t micros = moment.time_since_epoch().count();
  return micros % unit == 0 ? Value(micros / unit) : Value(static_cast<double>(micros) / static_cast<double>(unit));
}

}  // namespace

Value parse_stored(Type type, std::string_view text, std::int64_t unit) {
  if (unit != 0 && !text.empty() && text.find_first_not_of("0123456789.e+", 1) == std::string_view::npos) {
    const bool is_whole = text.find_first_of(".e") == std::string_view::npos;
    return from_unix_time(parse_value(is_whole ? Type::int64 : Type::float64, text), unit, type);
  }
  if (const std::optional<bool> flag = type == Type::boolean ? boolean_in(text) : std::nullopt) {
    return *flag;
  }
  if ((type != Type::timestamp && type != Type::date) || text.size() <= seconds_length) {
    return parse_value(type, text);
  }
  const TimeParts parts = parts_of_time(text);
  if (parts.fraction.size() <= microsecond_digits && parts.zone.find(' ') == std::string_view::npos) {
    return parse_value(type, text);
  }
  return parse_value(type, fmt::format("{}{}{}{}", parts.clock, parts.fraction.empty() ? "" : ".",
                                       parts.fraction.substr(0, microsecond_digits), offset_in(parts.zone)));
}

std::int64_t unix_unit(std::string_view stored_as) {
  return stored_as == "unix-seconds" ? 1'000'000 : (stored_as == "unix-milliseconds" ? 1000 : 0);
}

Value from_unix_time(const ValueView& number, std::int64_t unit, Type type) {
  using std::chrono::year;
  constexpr Timestamp first = Date(year(1) / 1 / 1);
  constexpr Timestamp end = Date(year(10'000) / 1 / 1);
  const auto* whole = number.get_if<std::int64_t>();
  const long double count = whole != nullptr ? static_cast<long double>(*whole) : number.get<double>();
  const long double micros = std::round(count * static_cast<long double>(unit));
  if (std::isnan(micros) || micros < first.time_since_epoch().count() || micros >= end.time_since_epoch().count()) {
    throw Invalid(fmt::format("as a Unix time, {} lies outside the years 1 to 9999", to_text(number)));
  }
  return convert(Timestamp(std::chrono::microseconds(static_cast<std::int64_t>(micros))), type);
}

bool is_instant_spelling(std::string_view stored_as) {
  return unix_unit(stored_as) != 0 ||
         (stored_as.starts_with(day_pattern) && !parts_of_time(stored_as, "f").zone.empty());
}

std::string fault_in_spelling(Type type, std::string_view stored_as) {
  if (type == Type::boolean) {
    const std::size_t slash = stored_as.find('/');
    const bool is_pair = slash != std::string_view::npos && boolean_in(stored_as.substr(0, slash)) == true &&
                         boolean_in(stored_as.substr(slash + 1)) == false;
    return is_pair ? "" : "has to be a pair such as true/false, t/f, Y/N, yes/no or on/off";
  }
  if (type != Type::timestamp && type != Type::date) {
    return "is for a boolean, a Date or a Timestamp";
  }
  const TimeParts parts = parts_of_time(stored_as, "f");
  const bool is_pattern = parts.clock.size() == seconds_length && parts.clock.starts_with(day_pattern) &&
                          parts.clock.ends_with(clock_pattern) &&
                          (parts.clock[date_length] == ' ' || parts.clock[date_length] == 'T') &&
                          std::ranges::count(utc_suffixes, parts.zone) != 0;
  return is_pattern || unix_unit(stored_as) != 0
             ? ""
             : "has to be unix-seconds, unix-milliseconds or a pattern such as YYYY-MM-DDTHH:MM:SS.fffZ";
}

// It writes more digits than the pattern has, rather than lose any.
Value spelt_as(std::string_view stored_as, const ValueView& value) {
  if (const auto* flag = value.get_if<bool>()) {
    const std::size_t slash = stored_as.find('/');
    return *flag ? stored_as.substr(0, slash) : stored_as.substr(slash + 1);
  }
  if (value.is_null() || is_infinite(value)) {
    return value;
  }
  const auto moment = convert(value, Type::timestamp).get<Timestamp>();
  if (const std::int64_t unit = unix_unit(stored_as); unit != 0) {
    return unix_time_of(moment, unit);
  }
  const TimeParts pattern = parts_of_time(stored_as, "f");
  const std::string own = to_text(ValueView(moment));
  const TimeParts parts = parts_of_time(own);
  std::string fraction(parts.fraction);
  fraction.resize(std::max(fraction.size(), pattern.fraction.size()), '0');
  return fmt::format("{}{}{}{}{}{}", parts.clock.substr(0, date_length), pattern.clock[date_length],
                     parts.clock.substr(date_length + 1), fraction.empty() ? "" : ".", fraction, pattern.zone);
}

// As seconds, a number of twelve digits would be after the year 5000; as milliseconds, one of eleven before 1974.
std::string spelling_of_stored(Type type, const ValueView& stored) {
  constexpr double fewest_milliseconds = 1e11;
  const auto* text = stored.get_if<std::string_view>();
  if (type == Type::boolean) {
    return text != nullptr ? spelling_of_boolean(*text) : "";
  }
  if (text == nullptr) {
    const double number = convert(stored, Type::float64).get<double>();
    return std::abs(number) < fewest_milliseconds ? "unix-seconds" : "unix-milliseconds";
  }
  if (text->size() <= date_length) {
    return {};
  }
  const TimeParts parts = parts_of_time(*text);
  const char separator = (*text)[date_length] == ' ' ? ' ' : 'T';
  if (type == Type::timestamp && separator == ' ' && parts.zone.empty() && !parts.fraction.ends_with('0')) {
    return {};
  }
  return fmt::format("{}{}{}{}{}{}", day_pattern, separator, clock_pattern, parts.fraction.empty() ? "" : ".",
                     std::string(parts.fraction.size(), 'f'), utc_spelt_like(parts.zone));
}

std::string spelling_family(std::string stored_as) {
  if (stored_as.starts_with(day_pattern)) {
    std::erase_if(stored_as, [](char letter) { return letter == 'f' || letter == '.'; });
  }
  return stored_as == fmt::format("{} {}", day_pattern, clock_pattern) ? "" : stored_as;
}

}  // namespace attune::detail
