// Turns the names in a mapping into C++ identifiers, and its text into C++ literals.
#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace attune::cli {

// Keeps letters and digits. Any other run of ASCII becomes one underscore, and the rest is spelt as in "u00e9".
std::string identifier(std::string_view name);
std::string snake_case(std::string_view name);  // "homeURL2" gives "home_url2"

// The levels of a package's namespace: "bank.new" gives "bank" and "new_".
std::vector<std::string> namespace_levels(std::string_view package);

// Hands out identifiers that are no keywords or macros and that differ from each other.
class NameScope {
 public:
  // The name itself, or else it with "_", "_2", "_3" and so on.
  std::string claim(const std::string& wanted);

 private:
  std::set<std::string> taken_;
};

// One ASCII string literal for each line of the text, each on a line of its own after `indent`.
std::string string_literal(std::string_view text, std::string_view indent);

}  // namespace attune::cli
