// Whether change capture is sound, and the SQL that makes it so. Nothing here changes a database.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/capture/entry.hpp"
#include "core/catalog/catalog.hpp"

namespace attune::detail {

// The names of the triggers start with this.
inline constexpr std::string_view capture_prefix = "attune_capture_";

struct TableCapture {
  std::string not_captured_because;  // empty if every write reaches the log
  bool init_mends_it = true;
  std::vector<std::string> logged_columns;  // those that every entry with values has
};

// Judges the table's own triggers, and takes the log to be sound.
TableCapture judge_capture(Dialect dialect, const CatalogTable& table);

// These give no statements if all is well. The columns that the table's triggers log already stay watched.
std::vector<std::string> install_log_sql(Connection& connection);
std::vector<std::string> install_triggers_sql(Dialect dialect, const CatalogTable& table,
                                              std::span<const std::string> columns);
std::vector<std::string> remove_capture_sql(Connection& connection);

// Why no table of this database is captured, or nothing.
std::string judge_log(Connection& connection);

// The same in every process and release, for the names of database objects.
std::string short_digest(std::string_view text);

}  // namespace attune::detail
