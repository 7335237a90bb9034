// Text from a database, made safe to show on a terminal.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace attune::cli {

// Control characters, and those that reorder text, become \uXXXX, as in JSON. Bytes that are not UTF-8 become U+FFFD.
std::string without_controls(std::string_view text);

std::size_t terminal_width(std::string_view text);

}  // namespace attune::cli
