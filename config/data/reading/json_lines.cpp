#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

#include "config/data/reading/records.hpp"
#include "config/data/reading/text_input.hpp"
#include "config/files/characters.hpp"
#include "config/files/findings.hpp"

namespace attune::detail {
namespace {

// Takes one object as events, which give each number as it was written, and so exactly. What is nested becomes text.
struct JsonRecord final : nlohmann::json_sax<nlohmann::json> {
  static constexpr const char* one_to_a_line = "JSON Lines has one whole object on each line";
  static constexpr std::size_t deepest = 1000;

  std::vector<std::string> names;
  std::vector<Cell> cells;
  bool started = false;

  std::size_t depth = 0;  // within a member

  bool add(std::string text, Cell::Form form = Cell::Form::bare) {
    if (!started) {
      throw Invalid(one_to_a_line);
    }
    if (depth == 0) {
      cells.push_back({std::move(text), form});
      return true;
    }
    std::string& nested = cells.back().text;
    nested += nested.empty() || std::string_view("[{:").find(nested.back()) != std::string_view::npos ? "" : ",";
    nested += form == Cell::Form::quoted ? nlohmann::json(text).dump() : (form == Cell::Form::null ? "null" : text);
    return true;
  }

  bool open(const char* bracket) {
    add(bracket, depth == 0 ? Cell::Form::nested : Cell::Form::bare);
    if (++depth > deepest) {
      throw Invalid(fmt::format("{} is nested more than {} deep", cited(names.back()), deepest));
    }
    return true;
  }

  bool close(char bracket) {
    if (depth > 0) {
      --depth;
      cells.back().text += bracket;
    }
    return true;
  }

  bool null() override { return add({}, Cell::Form::null); }
  bool boolean(bool value) override { return add(value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override { return add(std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add(std::to_string(value)); }
  bool number_float(number_float_t /*value*/, const string_t& text) override {
    std::string plain = text;
    std::ranges::replace(plain, ',', '.');  // the parser writes the locale's decimal mark
    return add(std::move(plain));
  }
  bool string(string_t& value) override { return add(std::move(value), Cell::Form::quoted); }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_array(std::size_t /*size*/) override { return open("["); }
  bool end_array() override { return close(']'); }
  bool start_object(std::size_t /*size*/) override { return !std::exchange(started, true) || open("{"); }
  bool end_object() override { return close('}'); }

  bool key(string_t& name) override {
    if (depth > 0) {
      add(std::move(name), Cell::Form::quoted);
      cells.back().text += ':';
      return true;
    }
    if (names.size() == max_data_columns) {
      throw Invalid(fmt::format("the object has more than the limit of {} members", max_data_columns));
    }
    names.push_back(std::move(name));
    return true;
  }

  bool parse_error(std::size_t position, const std::string& token,
                   const nlohmann::json::exception& /*error*/) override {
    throw Invalid(fmt::format("this is not valid JSON at byte {}, near {}; {}", position, cited(token), one_to_a_line));
  }
};

}  // namespace

void read_json_lines(TextInput& input, Records& records) {
  const Class& mapped = records.class_of_file();
  std::optional<std::vector<std::string>> header;
  while (input.next_line()) {
    const std::string_view line = without_blanks(input.line());
    if (line.empty() || line.starts_with('#') || line.starts_with("//")) {
      continue;
    }
    if (line == "{" || (line.starts_with('[') && !header)) {
      throw Invalid(
          "this is one JSON document, but JSON Lines has one whole object on each line, as `jq -c '.[]'` writes it");
    }
    records.attempt(input.line_number(), [&] {
      JsonRecord record;
      nlohmann::json::sax_parse(line, &record);
      if (record.names != header) {
        header.reset();
        records.header(mapped, record.names);
        header = std::move(record.names);
      }
      records.row(record.cells);
    });
  }
}

}  // namespace attune::detail
