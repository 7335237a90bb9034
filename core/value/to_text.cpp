#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <fmt/core.h>

#include <cmath>

#include "attune/value.hpp"
#include "core/value/day_of.hpp"

namespace attune {
namespace {

std::string spell(std::monostate /*null*/) { return "null"; }
std::string spell(bool flag) { return flag ? "true" : "false"; }
std::string spell(std::int64_t integer) { return std::to_string(integer); }
std::string spell(const Decimal& decimal) { return decimal.to_string(); }
std::string spell(std::string_view text) { return std::string(text); }

std::string spell(double real) {
  if (std::isinf(real)) {
    return real < 0 ? "-Infinity" : "Infinity";
  }
  return std::isnan(real) ? "NaN" : fmt::format("{}", real);
}

std::string spell(Date date) {
  if (date < Date(std::chrono::year::min() / 1 / 1) || date > Date(std::chrono::year::max() / 12 / 31)) {
    return fmt::format("(day {} from 1970)", date.time_since_epoch().count());
  }
  const std::chrono::year_month_day parts(date);
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(parts.year()), static_cast<unsigned>(parts.month()),
                     static_cast<unsigned>(parts.day()));
}

std::string spell(TimeOfDay time) {
  const std::chrono::hh_mm_ss parts(time.since_midnight);
  std::string text =
      fmt::format("{:02}:{:02}:{:02}", parts.hours().count(), parts.minutes().count(), parts.seconds().count());
  if (parts.subseconds().count() != 0) {
    text += fmt::format(".{:06}", parts.subseconds().count());
    text.erase(text.find_last_not_of('0') + 1);
  }
  return text;
}

std::string spell(Timestamp time) { return spell(detail::day_of(time)) + "T" + spell(detail::time_of(time)) + "Z"; }

std::string spell(BytesView bytes) {
  return absl::AsciiStrToUpper(absl::BytesToHexString({reinterpret_cast<const char*>(bytes.data()), bytes.size()}));
}

}  // namespace

std::string to_text(const ValueView& value) {
  if (detail::is_infinite(value)) {
    return same(value, infinite_future) ? "infinity" : "-infinity";
  }
  return std::visit([](const auto& held) { return spell(held); }, static_cast<const ValueView::Variant&>(value));
}

}  // namespace attune
