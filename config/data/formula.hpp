// Text that a spreadsheet would run.
#pragma once

#include <algorithm>
#include <string_view>

namespace attune::detail {

// Apostrophes at the start are looked past, so that adding one to such text and taking one off are exact opposites.
inline bool looks_like_formula(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of('\''), text.size()));
  const std::size_t first = text.find_first_not_of(" \n");
  return first != std::string_view::npos && std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
}

inline bool spells_null(std::string_view text) { return text == "null" || text == "NULL" || text == "\\N"; }

}  // namespace attune::detail
