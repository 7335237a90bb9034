// Writes rows as CSV that `attune load` reads back exactly. One thread uses a writer at a time.
#pragma once

#include <iosfwd>
#include <span>
#include <string>

#include "attune/value.hpp"

namespace attune {

// Null is an empty field, and empty text is "". Values are spelt as to_text spells them.
class CsvWriter {
 public:
  // A spreadsheet runs text that starts with =, +, - or @ as a formula. The safe style puts an apostrophe before it.
  enum class Style { spreadsheet_safe, raw };

  explicit CsvWriter(std::ostream& out, Style style = Style::spreadsheet_safe) : out_(out), style_(style) {}

  void header(std::span<const std::string> names);
  void row(std::span<const ValueView> values);

 private:
  std::ostream& out_;
  Style style_;
  std::string line_;
};

}  // namespace attune
