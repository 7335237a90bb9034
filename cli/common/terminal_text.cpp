#include "cli/common/terminal_text.hpp"

#include <fmt/core.h>
#include <utf8proc.h>

#include <algorithm>

namespace attune::cli {
namespace {

template <class Visit>
void for_each_character(std::string_view text, const Visit& visit) {
  while (!text.empty()) {
    utf8proc_int32_t character = 0;
    const auto length = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                         static_cast<utf8proc_ssize_t>(text.size()), &character);
    const auto bytes = static_cast<std::size_t>(std::max<utf8proc_ssize_t>(length, 1));
    visit(length < 0 ? 0xFFFD : character, length < 0 ? "\uFFFD" : text.substr(0, bytes));
    text.remove_prefix(bytes);
  }
}

bool controls_display(utf8proc_int32_t character) {
  const bool separates_or_reorders =
      (character >= 0x2028 && character <= 0x202E) || (character >= 0x2066 && character <= 0x2069);
  return separates_or_reorders || utf8proc_category(character) == UTF8PROC_CATEGORY_CC;
}

}  // namespace

std::string without_controls(std::string_view text) {
  std::string shown;
  for_each_character(text, [&](utf8proc_int32_t character, std::string_view bytes) {
    if (controls_display(character)) {
      shown += fmt::format("\\u{:04x}", character);
    } else {
      shown += bytes;
    }
  });
  return shown;
}

std::size_t terminal_width(std::string_view text) {
  std::size_t width = 0;
  for_each_character(text, [&](utf8proc_int32_t character, std::string_view /*bytes*/) {
    width += static_cast<std::size_t>(utf8proc_charwidth(character));
  });
  return width;
}

}  // namespace attune::cli
