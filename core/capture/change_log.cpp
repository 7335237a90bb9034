#include "core/capture/change_log.hpp"

#include <algorithm>

#include "attune/error.hpp"
#include "core/capture/dialects.hpp"
#include "core/capture/stored_settings.hpp"
#include "core/catalog/cells.hpp"
#include "core/drivers/drivers.hpp"
#include "core/drivers/vantage.hpp"

namespace attune::detail {
namespace {

bool on_postgres(const Connection& connection) { return connection.dialect() == Dialect::postgres; }

bool changes_no_row(const CatalogTrigger& trigger) {
  return is_capture_trigger(trigger) || trigger.function == "attune_shards.guard";
}

TableState state_of(Dialect dialect, const CatalogTable& table, const std::string& log_problem) {
  const TableCapture capture = judge_capture(dialect, table);
  // A partition's rows are also those of the table above it, and either may be mapped.
  const bool shares_rows = table.is_partition || !table.descendants.empty();
  TableState state{.table = table.name,
                   .is_view = table.kind == TableKind::view,
                   .not_captured_because = capture.not_captured_because,
                   .writes_spread = table.writes_spread || table.cascades || shares_rows ||
                                    !std::ranges::all_of(table.triggers, changes_no_row),
                   .hides_rows = table.hides_rows,
                   .resolved = table.qualified,
                   .inspected_at = std::chrono::steady_clock::now(),
                   .facts = facts_about(dialect, table)};
  if (table.is_table() && !table.hides_rows && !log_problem.empty()) {
    state.not_captured_because = log_problem;
  } else if (!state.not_captured_because.empty() && capture.init_mends_it) {
    state.not_captured_because += "; run `attune init`";
  }
  for (const CatalogColumn& column : table.columns) {
    state.column_types += column.declared + ";";
    if (!column.exact) {
      state.inexact_columns.push_back(column.name);
    }
    const bool prints_as_text = dialect == Dialect::postgres && (column.base == "uuid" || column.base == "enum");
    if (!column.is_text && !prints_as_text) {
      state.non_text_columns.push_back(column.name);
    }
  }
  return state;
}

}  // namespace

std::optional<CaptureSettings> read_capture_settings(Connection& connection) {
  const std::optional<StoredSettings> stored = read_stored_settings(connection);
  if (!stored) {
    return std::nullopt;
  }
  return stored->for_readers(on_postgres(connection) ? postgres_capture::place(connection)
                                                     : sqlite_capture::place(connection));
}

LogBatch read_log(Connection& connection, const std::optional<LogCursor>& from, std::span<const TableName> tables) {
  return LogTail().read(connection, from, tables);
}

LogBatch LogTail::read(Connection& connection, const std::optional<LogCursor>& from, std::span<const TableName> tables,
                       CatalogCheck check) {
  return on_postgres(connection) ? read_postgres(connection, from, tables, check)
                                 : sqlite_capture::read(connection, from, tables);
}

std::vector<TableState> inspect_tables(Connection& connection, std::span<const TableName> tables) {
  const std::string log_problem = judge_log(connection);
  const std::string vantage = vantage_of(connection);
  std::vector<TableState> states;
  for (const CatalogTable& table : read_catalog(connection, tables, CatalogDetail::without_waiting)) {
    states.push_back(state_of(connection.dialect(), table, log_problem));
    states.back().vantage = vantage;
  }
  return states;
}

void prune_log(Connection& connection, std::chrono::seconds older_than) {
  (on_postgres(connection) ? postgres_capture::prune : sqlite_capture::prune)(connection, older_than);
}

LogSize measure_log(Connection& connection) {
  const char* const on_server =
      "SELECT pg_stat_get_live_tuples('attune_capture.log'::regclass), pg_total_relation_size('attune_capture.log')";
  const char* const in_file =
      "SELECT (SELECT max(id) FROM attune_capture_log) - (SELECT min(id) FROM attune_capture_log) + 1, 0";
  LogSize size;
  connection.query({on_postgres(connection) ? on_server : in_file}, [&](const ResultRow& row) {
    size = {static_cast<std::uint64_t>(number_cell(row, 0)), static_cast<std::uint64_t>(number_cell(row, 1))};
  });
  return size;
}

std::string mark_own_writes(Connection& connection) {
  return on_postgres(connection) ? postgres_capture::mark_own_writes(connection)
                                 : sqlite_capture::mark_own_writes(connection);
}

std::optional<std::vector<Change>> read_own_writes(Connection& connection, const std::string& mark,
                                                   std::span<const TableName> tables) {
  try {
    return on_postgres(connection) ? postgres_capture::read_own_writes(connection, mark, tables)
                                   : sqlite_capture::read_own_writes(connection, mark, tables);
  } catch (const Error&) {
    return std::nullopt;  // the commit stands, whatever has become of the log or the connection
  }
}

OwnWrites::OwnWrites(Connection& connection) : connection_(connection) {
  if (PipelinedCommits* commits = PipelinedCommits::of(connection)) {
    commits->expect_writes();
  } else {
    mark_ = mark_own_writes(connection);
  }
}

std::optional<std::vector<Change>> OwnWrites::commit(std::span<const Statement> last, std::span<const TableName> tables,
                                                     std::span<const TableName> plain) {
  if (PipelinedCommits* commits = PipelinedCommits::of(connection_)) {
    if (plain.empty() || behind_pooler(connection_)) {  // there the check would be planned each time
      return postgres_capture::commit_and_read(connection_, *commits, last, tables);
    }
    const std::optional<std::string> id = postgres_capture::commit_and_check(*commits, last, plain);
    if (!id) {
      return std::nullopt;
    }
    found_one_not_plain_ = !id->empty();
    return id->empty() ? std::vector<Change>() : postgres_capture::read_after_check(connection_, *id, tables);
  }
  commit_after(connection_, last);
  return mark_.empty() ? std::nullopt : read_own_writes(connection_, mark_, tables);
}

std::shared_ptr<void> try_lock_for_serving(Connection& connection) {
  return on_postgres(connection) ? postgres_capture::try_lock(connection) : sqlite_capture::try_lock(connection);
}

}  // namespace attune::detail
