// Between values and what both databases store.
#pragma once

#include <cstddef>
#include <deque>
#include <span>
#include <string>

#include "attune/connection.hpp"

namespace attune::detail {

// A row that gives a column as any type that holds its value exactly.
class ConvertingRow : public ResultRow {
 protected:
  ValueView as_type(std::size_t column, const ValueView& stored, Type type) const;
  std::string_view keep(std::size_t column, std::string text) const;  // until the column's next use
  void check_column(std::size_t column) const;
  [[noreturn]] void refuse(std::size_t column, const std::string& reason) const;

 private:
  ValueView converted(std::size_t column, const ValueView& stored, Type type) const;

  mutable std::deque<std::string> kept_;  // a deque, so that growing it moves no text
};

// "2020-01-05 18:30:00.25", which sorts as text in the order of time.
std::string sql_timestamp(Timestamp moment);

// "INSERT INTO t (a, b) " + extra + "VALUES ($1, $2), ($3, $4)"
std::string insert_text(const TableName& table, std::span<const std::string> columns, std::size_t rows,
                        std::string_view extra = {});
std::string column_list(std::span<const std::string> columns);
std::size_t count_rows(std::span<const std::string> columns, std::span<const Value> cells);

bool starts_with_word(std::string_view sql, std::string_view word);

}  // namespace attune::detail
