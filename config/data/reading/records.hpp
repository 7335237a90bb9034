// Turns the headers and rows of any of the formats into values. One thread uses it at a time.
#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "config/data/reading/read_data.hpp"
#include "config/data/reading/spelling.hpp"

namespace attune::detail {

inline constexpr std::size_t max_data_columns = 4096;

struct Cell {
  enum class Form { bare, quoted, null, nested };

  std::string text;
  Form form = Form::bare;
};

// By its name or its column's, in any letter case and with or without spaces and underscores. Null if none or two fit.
const Attribute* attribute_for(const Class& mapped, std::string_view name);
const Class& class_for(const Model& model, std::string_view name);
// "class" is a Java keyword, so no attribute has that name.
bool is_class_column(std::string_view name);

class Records {
 public:
  Records(const Model& model, const DataFile& file, const LoadOptions& options, const ReadRow& each_row,
          DataFindings& findings);

  const Model& model() const { return model_; }
  const LoadOptions& options() const { return options_; }
  ValueSpelling& spelling() { return spelling_; }
  const Class& class_of_file() const;  // of CSV and JSON Lines

  // Runs `step` for a line, and records an Invalid that it throws as a problem there. False if it did.
  bool attempt(std::size_t line, FunctionRef<void()> step);
  void warn(std::string_view kind, const std::string& message);
  void report_warnings();

  // A column with an empty name has to stay empty.
  void header(const Class& mapped, std::vector<std::string> names);
  void row(std::span<const Cell> cells);

 private:
  struct Warning {
    Problem first;
    std::size_t count = 0;
  };

  // What the header's columns are to one class.
  struct Layout {
    std::vector<const Attribute*> by_column;  // null where the class has none
    std::vector<const Attribute*> attributes;
  };

  const Layout& layout_for(const Class& mapped);
  const Class& class_of_row(std::span<const Cell> cells) const;
  void check_width(std::span<const Cell> cells) const;
  void add_value(const Class& mapped, const Attribute& attribute, const Cell* cell);
  bool is_null(const Attribute& attribute, const Cell& cell) const;
  Value read_value(const Attribute& attribute, const Cell& cell, bool& is_instant);

  const Model& model_;
  const DataFile& file_;
  DataFormat format_;
  const LoadOptions& options_;
  const ReadRow& each_row_;
  DataFindings& findings_;
  ValueSpelling spelling_;
  std::map<std::string_view, Warning> warnings_;

  const Class* mapped_ = nullptr;
  std::vector<std::string> names_;
  std::vector<bool> skipped_;
  std::optional<std::size_t> class_column_;
  std::map<const Class*, Layout> layouts_;
  DataRow row_;
};

class TextInput;

void read_test_data(TextInput& input, Records& records);
void read_csv(TextInput& input, Records& records);
void read_json_lines(TextInput& input, Records& records);

}  // namespace attune::detail
