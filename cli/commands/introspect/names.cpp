#include <absl/strings/ascii.h>

#include <algorithm>

#include "cli/commands/introspect/inferred_class.hpp"
#include "config/expressions/lexer.hpp"
#include "core/filter/text.hpp"
#include "core/value/utf8.hpp"

namespace attune::cli {

std::string UniqueNames::claim(const std::string& wanted) {
  std::string name = wanted;
  for (int number = 2; !taken_.insert(detail::lower_case(name)).second; ++number) {
    name = wanted + std::to_string(number);
  }
  return name;
}

// A mapping's reader collapses blanks, and XML has no way to hold most control characters.
bool can_be_spelt(std::string name) {
  const std::size_t length = name.size();
  absl::RemoveExtraAsciiWhitespace(&name);
  return name.size() == length && length > 0 && detail::is_utf8(name) &&
         std::ranges::none_of(name, [](unsigned char letter) { return absl::ascii_iscntrl(letter); });
}

std::string upper_camel(std::string_view name, std::string_view fallback) {
  std::string result;
  bool in_word = false;
  bool after_lower_case = false;
  for (const detail::Utf8Character& character : detail::Utf8Characters(name)) {
    const std::string letter(character.bytes);
    const bool is_kept = character.well_formed && letter != "_" && letter != "$" && detail::is_identifier("a" + letter);
    if (is_kept) {
      const bool starts_word = !in_word || (after_lower_case && letter != detail::lower_case(letter));
      result += starts_word ? detail::upper_case(letter) : detail::lower_case(letter);
    }
    in_word = is_kept;
    after_lower_case = is_kept && letter != detail::upper_case(letter);
  }
  return detail::is_identifier(result) ? result : std::string(fallback) + result;
}

std::string lower_camel(std::string_view name, std::string_view fallback) {
  const std::string upper = upper_camel(name, fallback);
  const std::string_view first = detail::characters_between(upper, 0, 1);
  const std::string result = detail::lower_case(first) + upper.substr(first.size());
  // These would be read as words of a filter or a relationship's expression.
  constexpr std::string_view keywords = " and false in is like not null or this true ";
  return keywords.find(" " + result + " ") == std::string_view::npos ? result : result + "Value";
}

}  // namespace attune::cli
