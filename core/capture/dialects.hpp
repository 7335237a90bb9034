// Each database's side of change_log.hpp and install.hpp.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/capture/change_log.hpp"
#include "core/capture/install.hpp"
#include "core/drivers/pipelined_commits.hpp"

namespace attune::detail {

inline bool is_capture_trigger(const CatalogTrigger& trigger) { return trigger.name.starts_with(capture_prefix); }

// The columns that the table's triggers log, and then the others of `wanted`, as far as the table has them.
std::vector<WatchedColumn> columns_to_watch(Dialect dialect, const CatalogTable& table, const ColumnsToLog& wanted);

// Entries are pruned this many at a time, so that no statement is long.
inline constexpr std::int64_t prune_batch = 20'000;

namespace postgres_capture {

std::string place(Connection& connection);
std::string mark_own_writes(Connection& connection);
std::optional<std::vector<Change>> read_own_writes(Connection& connection, const std::string& mark,
                                                   std::span<const TableName> tables);
std::optional<std::vector<Change>> commit_and_read(Connection& connection, PipelinedCommits& commits,
                                                   std::span<const Statement> last, std::span<const TableName> tables);
// Gives the transaction's id if a write to one of the tables can now set off another, and else an empty one.
std::optional<std::string> commit_and_check(PipelinedCommits& commits, std::span<const Statement> last,
                                            std::span<const TableName> tables);
std::optional<std::vector<Change>> read_after_check(Connection& connection, const std::string& id,
                                                    std::span<const TableName> tables);
void prune(Connection& connection, std::chrono::seconds older_than);
std::shared_ptr<void> try_lock(Connection& connection);

bool log_is_sound(Connection& connection, std::int64_t format);
std::vector<std::string> install_log_sql(Connection& connection);
std::vector<SchemaStep> remove_triggers_steps(Connection& connection);
std::vector<std::string> functions_for_everyone();
std::vector<RightsFault> rights_faults(Connection& connection);
extern const char* const give_to_log_owner_sql;
TableCapture judge(const CatalogTable& table);
std::vector<std::string> install_triggers_sql(const CatalogTable& table, const ColumnsToLog& columns);

}  // namespace postgres_capture

namespace sqlite_capture {

std::string place(Connection& connection);
LogBatch read(Connection& connection, const std::optional<LogCursor>& from, std::span<const TableName> tables);
std::string mark_own_writes(Connection& connection);
std::optional<std::vector<Change>> read_own_writes(Connection& connection, const std::string& mark,
                                                   std::span<const TableName> tables);
void prune(Connection& connection, std::chrono::seconds older_than);
std::shared_ptr<void> try_lock(Connection& connection);

bool log_is_sound(Connection& connection, std::int64_t format);
std::vector<std::string> install_log_sql(Connection& connection);
std::vector<std::string> note_indices_sql(Connection& connection, bool after_changes);
std::vector<std::string> remove_sql(Connection& connection);
TableCapture judge(const CatalogTable& table);
std::vector<std::string> install_triggers_sql(const CatalogTable& table, const ColumnsToLog& columns);

}  // namespace sqlite_capture
}  // namespace attune::detail
