#include <fmt/core.h>

#include <algorithm>

#include "attune/model.hpp"
#include "core/model/about_class.hpp"
#include "core/model/forms.hpp"
#include "core/model/trim.hpp"
#include "core/value/day_of.hpp"
#include "core/value/utf8.hpp"

namespace attune {
namespace {

struct TextSize {
  std::size_t characters = 0;
  std::size_t bytes_within_limit = 0;
};

TextSize measure(std::string_view text, std::size_t limit) {
  if (std::ranges::all_of(text, [](unsigned char byte) { return byte != 0 && byte < 0x80; })) {
    return {.characters = text.size(), .bytes_within_limit = std::min(text.size(), limit)};
  }
  TextSize size;
  std::size_t at = 0;
  for (const detail::Utf8Character& character : detail::Utf8Characters(text)) {
    if (!character.well_formed) {
      throw Invalid(fmt::format("the text is not UTF-8 at byte {}", at + 1));
    }
    if (character.code == 0) {
      throw Invalid("the text holds a NUL character, which PostgreSQL cannot store");
    }
    at += character.bytes.size();
    if (++size.characters <= limit) {
      size.bytes_within_limit = at;
    }
  }
  return size;
}

std::string_view fit_text(const Attribute& attribute, std::string_view text) {
  if (attribute.type == Type::character) {
    if (const std::size_t count = measure(text, 1).characters; count != 1) {
      throw Invalid(fmt::format("a char is one character, not {}", count));
    }
    return text;
  }
  const auto trim = [&](std::string_view part) { return attribute.trim ? detail::trimmed(part) : part; };
  text = trim(text);
  const TextSize size = measure(text, attribute.max_length.value_or(text.size()));
  if (size.bytes_within_limit < text.size() && !attribute.truncate) {
    throw Invalid(
        fmt::format("the text has {} characters, but maxLength is {}", size.characters, *attribute.max_length));
  }
  return trim(text.substr(0, size.bytes_within_limit));
}

Decimal fit_decimal(const Attribute& attribute, const Decimal& number) {
  if (attribute.precision == 0) {
    return number.normalized();
  }
  const int room = attribute.precision - attribute.scale;
  if (number.whole_digits() > room || number.rounded(attribute.scale).whole_digits() > room) {
    throw Invalid(fmt::format("{} does not fit precision {} and scale {}", number.to_string(), attribute.precision,
                              attribute.scale));
  }
  return number.rounded(attribute.scale);
}

TimeOfDay fit_time(const Attribute& attribute, TimeOfDay time) {
  using std::chrono::milliseconds;
  if (time.since_midnight.count() < 0 || time.since_midnight >= std::chrono::days(1)) {
    throw Invalid("a time of day lies between 00:00 and 24:00");
  }
  if (attribute.time_rounding == TimeRounding::none) {
    return time;
  }
  const auto second = std::chrono::floor<std::chrono::seconds>(time.since_midnight);
  const auto fraction = std::chrono::floor<milliseconds>(time.since_midnight - second).count();
  auto rounded = fraction / 10 * 10;
  if (attribute.time_rounding == TimeRounding::sybase) {  // which counts in 300ths of a second
    const auto nearest_tick = (fraction * 3 + 5) / 10;
    rounded = std::min<milliseconds::rep>(nearest_tick * 10 / 3, 996);
  }
  return {second + milliseconds(rounded)};
}

void require_four_digit_year(Date day) {
  using std::chrono::year;
  if (day < Date(year(1) / 1 / 1) || day > Date(year(9999) / 12 / 31)) {
    throw Invalid("the year has to be between 1 and 9999");
  }
}

Value fit_value(const Attribute& attribute, const ValueView& given) {
  if (const auto* text = given.get_if<std::string_view>(); text != nullptr && is_text(attribute.type)) {
    return fit_text(attribute, *text);
  }
  Value value = convert(given, attribute.type);
  if (const auto* number = value.get_if<Decimal>()) {
    return fit_decimal(attribute, *number);
  }
  if (const auto* time = value.get_if<TimeOfDay>()) {
    return fit_time(attribute, *time);
  }
  if (detail::is_infinite(value)) {
    return value;
  }
  if (const auto* day = value.get_if<Date>()) {
    require_four_digit_year(*day);
  }
  if (const auto* moment = value.get_if<Timestamp>()) {
    require_four_digit_year(detail::day_of(*moment));
    return attribute.whole_milliseconds ? Timestamp(std::chrono::floor<std::chrono::milliseconds>(*moment)) : *moment;
  }
  return value;
}

}  // namespace

Value fit(const Class& mapped, const Attribute& attribute, const ValueView& value) {
  if (value.is_null() && !attribute.nullable) {
    throw Invalid(fmt::format("{}.{} cannot be null", mapped.name, attribute.name), detail::about(mapped));
  }
  if (is_unread(attribute, value)) {
    throw Invalid(fmt::format("{}.{} is lazy, and its value has not been read", mapped.name, attribute.name),
                  detail::about(mapped));
  }
  try {
    Value fitted = fit_value(attribute, value);
    const auto checked = attribute.form != Form::plain ? detail::traits_of(attribute.form).checked : nullptr;
    return checked != nullptr && !fitted.is_null() ? checked(attribute, fitted) : std::move(fitted);
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("{}.{}: {}", mapped.name, attribute.name, error.what()), detail::about(mapped));
  }
}

}  // namespace attune
