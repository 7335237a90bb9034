#include <absl/strings/ascii.h>

#include "cli/commands/introspect/inferred_class.hpp"

namespace attune::cli {

std::string UniqueNames::claim(const std::string& wanted) {
  std::string name = wanted;
  for (int number = 2; !taken_.insert(absl::AsciiStrToLower(name)).second; ++number) {
    name = wanted + std::to_string(number);
  }
  return name;
}

std::string upper_camel(std::string_view name, std::string_view fallback) {
  std::string result;
  unsigned char previous = '_';
  for (const unsigned char letter : name) {
    if (absl::ascii_isalnum(letter)) {
      const bool starts_word =
          !absl::ascii_isalnum(previous) || (absl::ascii_islower(previous) && absl::ascii_isupper(letter));
      result += starts_word ? absl::ascii_toupper(letter) : absl::ascii_tolower(letter);
    }
    previous = letter;
  }
  return result.empty() || absl::ascii_isdigit(static_cast<unsigned char>(result.front()))
             ? std::string(fallback) + result
             : result;
}

std::string lower_camel(std::string_view name, std::string_view fallback) {
  std::string result = upper_camel(name, fallback);
  result.front() = absl::ascii_tolower(static_cast<unsigned char>(result.front()));
  // These would be read as words of a filter or a relationship's expression.
  constexpr std::string_view keywords = " and false in is like not null or this true ";
  return keywords.find(" " + result + " ") == std::string_view::npos ? result : result + "Value";
}

}  // namespace attune::cli
