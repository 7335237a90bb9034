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
  std::string source_column;                // by which they all tell bulk writes apart, if any
};

// Judges the table's own triggers, and takes the log to be sound.
TableCapture judge_capture(Dialect dialect, const CatalogTable& table);

struct TableLock {
  TableName table;
  bool keeps_readers_out = false;  // as well as writers
};

// Statements that belong together, and the locks that they would take on tables that others may be using.
struct SchemaStep {
  std::vector<TableLock> locks;
  std::vector<std::string> statements;
};
SchemaStep step_on_triggers(const CatalogTable& table, std::vector<std::string> statements);

struct ColumnsToLog {
  std::vector<std::string> names;
  std::string source;  // the one of those that holds the rows' source, if any
};

// These give no statements if all is well. The columns that the table's triggers log already stay watched.
std::vector<std::string> install_log_sql(Connection& connection);
std::vector<std::string> install_triggers_sql(Dialect dialect, const CatalogTable& table, const ColumnsToLog& columns);
// After those, in the same transaction: mends grants and owners, and on SQLite notes where the unique indices are.
// `after_changes` says that any statement has been planned before it.
std::vector<std::string> settle_capture_sql(Connection& connection, bool after_changes);

// The steps come first.
std::vector<SchemaStep> remove_triggers_steps(Connection& connection);
std::vector<std::string> remove_capture_sql(Connection& connection);

// A grant or an owner that is not as capture needs it.
struct RightsFault {
  std::string problem;
  bool breaks_capture = false;  // now, and not only once its owner's rights change
  std::string mend;             // empty if this role may not
};
std::vector<RightsFault> rights_faults(Connection& connection);

// Why no table of this database is captured, or nothing.
std::string judge_log(Connection& connection);

// The same in every process and release, for the names of database objects.
std::string short_digest(std::string_view text);

}  // namespace attune::detail
