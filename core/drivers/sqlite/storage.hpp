// How values are stored in SQLite.
#pragma once

#include <sqlite3.h>

#include <string>

#include "attune/connection.hpp"
#include "core/drivers/cells.hpp"

namespace attune::detail {

// Null, an integer, a number, text or bytes. Text that had to be made is put in `spelling`.
ValueView sqlite_form(const ValueView& value, std::string& spelling);

// What they bind has to outlive the statement's run. They return SQLite's result code.
int bind_value(sqlite3_stmt* statement, int index, const ValueView& value);
int bind_array(sqlite3_stmt* statement, int index, const ValueArray& array);

void give_value(sqlite3_context* result, const ValueView& value);  // as that of a function or a column

// attune_arrays(A, B, ...) has a row for each position in its arrays, with the columns c1, c2 and so on.
int register_arrays(sqlite3* database);

class SqliteRow final : public ConvertingRow {
 public:
  explicit SqliteRow(sqlite3_stmt* statement) : statement_(statement) {}

  std::size_t size() const override;
  std::string_view name(std::size_t column) const override;
  ValueView get(std::size_t column, Type type) const override { return as_type(column, get(column), type); }
  ValueView get(std::size_t column) const override;

 private:
  sqlite3_stmt* statement_;
};

}  // namespace attune::detail
