#include "core/sql/sqlite_functions.hpp"

#include <sqlite3.h>

#include <string_view>

#include "attune/decimal.hpp"
#include "attune/error.hpp"

namespace attune::detail {
namespace {

int collate_decimals(void* /*unused*/, int left_size, const void* left, int right_size, const void* right) {
  const std::string_view first(static_cast<const char*>(left), static_cast<std::size_t>(left_size));
  const std::string_view second(static_cast<const char*>(right), static_cast<std::size_t>(right_size));
  try {
    const auto order = Decimal(first) <=> Decimal(second);
    return static_cast<int>(std::is_gt(order)) - static_cast<int>(std::is_lt(order));
  } catch (const Invalid&) {
    return first.compare(second);
  }
}

}  // namespace

void register_sqlite_functions(sqlite3* connection) {
  if (sqlite3_create_collation(connection, "attune_decimal", SQLITE_UTF8, nullptr, collate_decimals) != SQLITE_OK) {
    throw Unavailable(sqlite3_errmsg(connection));
  }
}

}  // namespace attune::detail
