// Hands rows to an INSERT as it asks for them. As one statement, they cost capture what any bulk write does.
#pragma once

#include <sqlite3.h>

#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "core/drivers/streamed_inserts.hpp"

namespace attune::detail {

class RowFeed {
 public:
  static int register_function(sqlite3* database);

  explicit RowFeed(const RowsToInsert& rows) : rows_(rows) {}

  std::string insert_text() const;  // its parameters are this, the first row and the last
  int bind_to(sqlite3_stmt* statement, int index);
  void throw_if_failed() const;

 private:
  static void give_cell(sqlite3_context* context, int count, sqlite3_value** arguments);
  const Value& cell(std::size_t row, std::size_t column);

  const RowsToInsert& rows_;
  std::optional<std::size_t> row_;
  std::vector<Value> cells_;
  std::exception_ptr failure_;
};

}  // namespace attune::detail
