#include <ostream>

#include "attune/csv.hpp"
#include "config/data/formula.hpp"

namespace attune {
namespace {

bool needs_csv_quotes(std::string_view text) {
  // A reader drops blanks around a bare field, and any character beyond ASCII might be a blank.
  const auto is_plain = [](char letter) { return letter > ' ' && letter <= '~'; };
  return text.empty() || !is_plain(text.front()) || !is_plain(text.back()) ||
         text.find_first_of("\",;|\t\r\n") != std::string_view::npos || detail::spells_null(text);
}

void append_csv_field(std::string& line, std::string_view text, bool always_quoted = false) {
  if (!always_quoted && !needs_csv_quotes(text)) {
    line += text;
    return;
  }
  line += '"';
  for (const char letter : text) {
    line.append(letter == '"' ? 2 : 1, letter);
  }
  line += '"';
}

}  // namespace

// Quoting the first name alone changes nothing for other programs, and tells `load` that the file is raw.
void CsvWriter::header(std::span<const std::string> names) {
  line_.clear();
  for (const std::string& name : names) {
    const bool first = line_.empty();
    const bool guarded = style_ == Style::spreadsheet_safe && detail::looks_like_formula(name);
    line_ += first ? "" : ",";
    append_csv_field(line_, guarded ? "'" + name : name, first && style_ == Style::raw);
  }
  out_ << line_ << '\n';
}

void CsvWriter::row(std::span<const ValueView> values) {
  line_.clear();
  for (const ValueView& value : values) {
    line_ += &value == values.data() ? "" : ",";
    if (value.is_null()) {
      continue;
    }
    const std::string text = to_text(value);
    const bool guarded = style_ == Style::spreadsheet_safe && detail::looks_like_formula(text) &&
                         (value.get_if<std::string_view>() != nullptr || text == "-Infinity");
    append_csv_field(line_, guarded ? "'" + text : text);
  }
  out_ << line_ << '\n';
}

}  // namespace attune
