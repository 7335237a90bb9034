// Collects what is wrong with a set of files, so that one run reports all of it.
#pragma once

#include <fmt/core.h>

#include <set>
#include <string>
#include <utility>
#include <vector>

#include "attune/error.hpp"

namespace attune::detail {

class Findings {
 public:
  static constexpr std::size_t max_listed = 1000;

  template <class... Arguments>
  void error(const Location& location, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    add(errors_, {location, fmt::vformat(format, fmt::make_format_args(arguments...))});
  }
  template <class... Arguments>
  void warn(const Location& location, fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    add(warnings_, {location, fmt::vformat(format, fmt::make_format_args(arguments...))});
  }

  bool failed() const { return !errors_.empty(); }
  // Both are in the order of files and lines.
  void throw_if_failed() const;
  std::vector<Problem> warnings() const;

 private:
  void add(std::vector<Problem>& problems, Problem problem);

  std::vector<Problem> errors_;
  std::vector<Problem> warnings_;
  std::set<std::string> seen_;  // an inherited mistake is met once for each subclass
};

// Users' text for a message: in quotes, on one line, and cut if it is long.
std::string cited(std::string_view text);

}  // namespace attune::detail
