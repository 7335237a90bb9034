#include "core/value/duration_text.hpp"

#include <fmt/core.h>

#include <array>

#include "attune/error.hpp"
#include "attune/value.hpp"

namespace attune::detail {
namespace {

struct DurationUnit {
  char letter;
  bool is_of_clock;
  std::int64_t microseconds;
};

constexpr std::int64_t one_second = 1'000'000;
constexpr std::array<DurationUnit, 5> duration_units{{{'W', false, one_second * 7 * 86'400},
                                                      {'D', false, one_second * 86'400},
                                                      {'H', true, one_second * 3600},
                                                      {'M', true, one_second * 60},
                                                      {'S', true, one_second}}};

}  // namespace

std::string duration_text(std::int64_t microseconds) {
  std::string text = microseconds < 0 ? "-PT" : "PT";
  Decimal::Digits rest = microseconds < 0 ? -Decimal::Digits{microseconds} : microseconds;
  for (const DurationUnit& unit : {duration_units[2], duration_units[3]}) {
    if (rest >= unit.microseconds) {
      text += Decimal::from_digits(rest / unit.microseconds, 0).to_string() + unit.letter;
    }
    rest %= unit.microseconds;
  }
  return rest == 0 && microseconds != 0 ? text : text + Decimal::from_digits(rest, 6).normalized().to_string() + 'S';
}

std::int64_t parse_duration(std::string_view text) {
  const bool is_negative = text.starts_with('-');
  std::string_view rest = text.substr(is_negative ? 1 : 0);
  const bool has_start = rest.starts_with('P') && !rest.ends_with('P') && !rest.ends_with('T');
  rest.remove_prefix(has_start ? 1 : 0);
  Decimal total;
  bool in_clock = false;
  for (const DurationUnit& unit : duration_units) {
    if (unit.is_of_clock && !in_clock && rest.starts_with('T')) {
      in_clock = true;
      rest.remove_prefix(1);
    }
    const std::size_t end = rest.find_first_not_of("0123456789.");
    if (end != 0 && end != std::string_view::npos && rest[end] == unit.letter && in_clock == unit.is_of_clock) {
      total += Decimal(rest.substr(0, end)) * unit.microseconds;
      rest.remove_prefix(end + 1);
    }
  }
  if (!has_start || !rest.empty()) {
    throw Invalid(fmt::format("'{:.80}' is no Duration: write it as PT30S or P1DT12H, without months or years", text));
  }
  return convert(is_negative ? -total : total, Type::int64).get<std::int64_t>();
}

}  // namespace attune::detail
