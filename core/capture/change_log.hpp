// Reads a database's change log, outside any transaction. No free function here keeps state between calls.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "attune/settings.hpp"
#include "core/capture/change.hpp"

namespace attune::detail {

// What `attune init` stored beside the log.
struct CaptureSettings {
  std::string database_id;  // random, and the same for every process however it spells the URL
  Mode mode = Mode::bounded;
  std::chrono::milliseconds lease{0};  // 0 while the mode or the lease is being changed
};

// Nothing if the database has no log. Throws Invalid for a format newer than this program's.
std::optional<CaptureSettings> read_capture_settings(Connection& connection);

// A position in a log. It means the same in every process, so it may travel.
struct LogCursor {
  std::string epoch;     // differs after a crash, a fail-over or a restore
  std::string position;  // a snapshot, or an id and its nonce
  friend bool operator==(const LogCursor&, const LogCursor&) = default;
};

// True if everything committed at `other` was committed at `cursor`. False across epochs and for malformed cursors.
bool covers(const LogCursor& cursor, const LogCursor& other);

bool has_finished(const LogCursor& cursor, std::uint64_t transaction);  // on PostgreSQL
// Takes out those that have, and says whether there were any.
bool remove_finished(std::vector<std::uint64_t>& transactions, const LogCursor& cursor);

struct LogBatch {
  LogCursor to;
  bool lost = false;  // no cursor, a new epoch, or unread entries that may be gone or are too many: drop everything
  CaptureSettings settings;
  std::vector<Change> changes;  // of bounded number: a table with too many has one whole-table entry instead
  // For each table asked for. Where one differs from the last, drop the table's entries and inspect it again.
  std::map<TableName, std::string> fingerprints;
  // If it is lost: PostgreSQL's prepared transactions. They outlive a crash or a fail-over, and their entries do not,
  // so drop everything again as each of them finishes.
  std::vector<std::uint64_t> prepared;
  std::uint64_t configuration = 0;  // differs after PostgreSQL has reloaded its files
};

// What has committed to `tables` since `from`, as of one moment after the call began. The fingerprints are no older
// than that moment. Throws Invalid if the database has no log.
LogBatch read_log(Connection& connection, const std::optional<LogCursor>& from, std::span<const TableName> tables);

enum class CatalogCheck {
  always,
  skip,  // the last fingerprints will do, since the batch backs no lease and no barrier
};

// read_log for a caller that follows one log. On PostgreSQL, fingerprints cost a second query that grows with the
// number of tables, which this leaves out while nothing has committed. It serves one connection, and throws Unavailable
// once a new one would be given another search path or role. One thread uses it at a time.
class LogTail {
 public:
  LogBatch read(Connection& connection, const std::optional<LogCursor>& from, std::span<const TableName> tables,
                CatalogCheck check = CatalogCheck::always);

 private:
  LogBatch read_postgres(Connection& connection, const std::optional<LogCursor>& from,
                         std::span<const TableName> tables, CatalogCheck check);
  void read_fingerprints(Connection& connection, std::span<const TableName> tables);

  // What the catalog said of `tables_`, no earlier than `checked_at_`.
  std::vector<TableName> tables_;
  std::map<TableName, std::string> fingerprints_;
  std::multimap<std::int64_t, TableName> tables_by_relation_;
  std::string relations_;  // the keys of that map, as an array literal
  std::string checked_at_;

  // What new sessions are given, as first seen: by the database and the role, and by the server's files.
  std::optional<std::string> session_defaults_;
  std::optional<std::string> configured_path_;
  std::string configuration_;  // differs after those have been reloaded
};

// Works without a log too, and waits for no table's lock. A missing table is reported as not captured.
std::vector<TableState> inspect_tables(Connection& connection, std::span<const TableName> tables);

void prune_log(Connection& connection, std::chrono::seconds older_than);

struct LogSize {
  std::uint64_t entries = 0;  // on PostgreSQL, the server's estimate
  std::uint64_t bytes = 0;    // on disk, with its index; 0 on SQLite, which cannot tell without reading it all
};
LogSize measure_log(Connection& connection);

// Call the first inside a transaction before it writes, and the second once it has committed. The second gives
// at least that transaction's changes to captured tables, or nothing if it cannot be sure of them.
std::string mark_own_writes(Connection& connection);
std::optional<std::vector<Change>> read_own_writes(Connection& connection, const std::string& mark,
                                                   std::span<const TableName> tables);

// Both of those around a commit, in fewer round trips where the connection can.
class OwnWrites {
 public:
  explicit OwnWrites(Connection& connection);  // when mark_own_writes would be called

  // Runs `last`, commits, and gives what read_own_writes would. Throws as Connection::commit does. A caller that
  // knows all its writes names their tables as `plain`. If none of those sets off more, it may be given no changes.
  std::optional<std::vector<Change>> commit(std::span<const Statement> last, std::span<const TableName> tables,
                                            std::span<const TableName> plain = {});
  bool found_one_not_plain() const { return found_one_not_plain_; }

 private:
  Connection& connection_;
  std::string mark_;
  bool found_one_not_plain_ = false;
};

// Takes the lock that lets one server at a time serve the database, without waiting. It lasts while both the result
// and the connection do. Null if another server has it. Throws Invalid behind a pooler.
std::shared_ptr<void> try_lock_for_serving(Connection& connection);

}  // namespace attune::detail
