// Draws versions as labelled rectangles: business time across, and processing time up.
#pragma once

#include <cstddef>
#include <string>

#include "attune/database.hpp"

namespace attune::cli {

inline constexpr std::size_t most_drawn_versions = 1000;

// An SVG document with one panel for each key. The rows are ordered by key.
std::string draw_history(Database& database, const RowList& rows);

}  // namespace attune::cli
