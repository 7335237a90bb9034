#include "core/drivers/sqlite/row_feed.hpp"

#include <fmt/core.h>

#include "core/drivers/sqlite/storage.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

constexpr const char* feed_pointer_type = "attune_row_feed";

}  // namespace

int RowFeed::register_function(sqlite3* database) {
  return sqlite3_create_function(database, "attune_cell", 3, SQLITE_UTF8 | SQLITE_DIRECTONLY, nullptr, give_cell,
                                 nullptr, nullptr);
}

std::string RowFeed::insert_text() const {
  std::string cells;
  for (std::size_t column = 0; column < rows_.columns.size(); ++column) {
    cells += fmt::format("{}attune_cell($1, n, {})", column == 0 ? "" : ", ", column);
  }
  return fmt::format(
      "INSERT INTO {} ({}) WITH RECURSIVE attune_rows(n) AS "
      "(SELECT $2 UNION ALL SELECT n + 1 FROM attune_rows WHERE n < $3) SELECT {} FROM attune_rows",
      quote_table(rows_.table), column_list(rows_.columns), cells);
}

int RowFeed::bind_to(sqlite3_stmt* statement, int index) {
  return sqlite3_bind_pointer(statement, index, this, feed_pointer_type, nullptr);
}

void RowFeed::throw_if_failed() const {
  if (failure_) {
    std::rethrow_exception(failure_);
  }
}

const Value& RowFeed::cell(std::size_t row, std::size_t column) {
  if (row_ != row) {
    cells_.clear();
    rows_.add_row(row, cells_);
    row_ = row;
  }
  return cells_[column];
}

void RowFeed::give_cell(sqlite3_context* context, int /*count*/, sqlite3_value** arguments) {
  auto* feed = static_cast<RowFeed*>(sqlite3_value_pointer(arguments[0], feed_pointer_type));
  if (feed == nullptr) {
    sqlite3_result_error(context, "attune_cell is only for Attune's own inserts", -1);
    return;
  }
  try {
    give_value(context, feed->cell(static_cast<std::size_t>(sqlite3_value_int64(arguments[1])),
                                   static_cast<std::size_t>(sqlite3_value_int64(arguments[2]))));
  } catch (...) {
    feed->failure_ = std::current_exception();
    sqlite3_result_error(context, "a row could not be made", -1);
  }
}

}  // namespace attune::detail
