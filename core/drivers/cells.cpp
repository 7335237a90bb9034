#include "core/drivers/cells.hpp"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "attune/error.hpp"
#include "core/topology/names.hpp"
#include "core/value/is_of_type.hpp"
#include "core/value/stored_text.hpp"

namespace attune::detail {
namespace {

bool already_is(const ValueView& value, Type type) {
  const auto* whole = value.get_if<std::int64_t>();
  switch (type) {
    case Type::int8:
      return whole != nullptr && std::in_range<std::int8_t>(*whole);
    case Type::int16:
      return whole != nullptr && std::in_range<std::int16_t>(*whole);
    case Type::int32:
      return whole != nullptr && std::in_range<std::int32_t>(*whole);
    case Type::float32:
      return false;
    default:
      return is_of_type(value, type);
  }
}

}  // namespace

ValueView ConvertingRow::as_type(std::size_t column, const ValueView& stored, Type type) const {
  if (stored.is_null() || already_is(stored, type)) {
    return stored;
  }
  try {
    return converted(column, stored, type);
  } catch (const Invalid& error) {
    refuse(column, error.what());
  }
}

ValueView ConvertingRow::converted(std::size_t column, const ValueView& stored, Type type) const {
  const auto* text = stored.get_if<std::string_view>();
  if (type == Type::bytes && text != nullptr) {
    return std::as_bytes(std::span(*text));
  }
  if (type == Type::bytes || stored.get_if<BytesView>() != nullptr) {
    throw Invalid(
        fmt::format("{} cannot be read as {}", type == Type::bytes ? to_text(stored) : "binary data", java_name(type)));
  }
  if (is_text(type)) {
    return keep(column, to_text(stored));
  }
  if (text != nullptr) {
    return parse_stored(type, *text).view();  // which points to nothing, since it is neither text nor bytes
  }
  if (const auto* whole = stored.get_if<std::int64_t>();
      whole != nullptr && type == Type::float64 && !same(static_cast<double>(*whole), stored)) {
    throw Invalid(fmt::format("a double would round {}; map the column as a long or a BigDecimal", *whole));
  }
  if (type == Type::boolean && (same(stored, std::int64_t{0}) || same(stored, std::int64_t{1}))) {
    return same(stored, std::int64_t{1});
  }
  if (const auto* flag = stored.get_if<bool>(); flag != nullptr && is_integer(type)) {
    return std::int64_t{*flag ? 1 : 0};
  }
  return convert(stored, type).view();
}

std::string_view ConvertingRow::keep(std::size_t column, std::string text) const {
  kept_.resize(std::max(kept_.size(), column + 1));
  if (kept_[column] != text) {
    kept_[column] = std::move(text);
  }
  return kept_[column];
}

void ConvertingRow::check_column(std::size_t column) const {
  if (column >= size()) {
    throw Invalid(fmt::format("column {} was asked for, but the result has only {}", column + 1, size()));
  }
}

void ConvertingRow::refuse(std::size_t column, const std::string& reason) const {
  throw Invalid(fmt::format("column {}: {}", name(column), reason));
}

std::string sql_timestamp(Timestamp moment) {
  std::string text = to_text(ValueView(moment));
  if (text.ends_with('Z')) {
    text[text.find('T')] = ' ';
    text.pop_back();
  }
  return text;
}

std::string column_list(std::span<const std::string> columns) {
  std::string list;
  for (const std::string& column : columns) {
    list += (list.empty() ? "" : ", ") + quote_name(column);
  }
  return list;
}

std::string insert_text(const TableName& table, std::span<const std::string> columns, std::size_t rows,
                        std::string_view extra) {
  std::string text = fmt::format("INSERT INTO {} ({}) {}VALUES (", quote_table(table), column_list(columns), extra);
  for (std::size_t cell = 0; cell < rows * columns.size(); ++cell) {
    if (cell > 0) {
      text += cell % columns.size() == 0 ? "), (" : ", ";
    }
    text += "$" + std::to_string(cell + 1);
  }
  return text + ")";
}

std::size_t count_rows(std::span<const std::string> columns, std::span<const Value> cells) {
  if (columns.empty() || cells.size() % columns.size() != 0) {
    throw Invalid(fmt::format("{} values do not make whole rows of {} columns", cells.size(), columns.size()));
  }
  return cells.size() / columns.size();
}

bool starts_with_word(std::string_view sql, std::string_view word) {
  sql.remove_prefix(std::min(sql.find_first_not_of(" \t\r\n"), sql.size()));
  return std::ranges::equal(sql.substr(0, word.size()), word, {},
                            [](char letter) { return absl::ascii_toupper(static_cast<unsigned char>(letter)); });
}

}  // namespace attune::detail
