#include <absl/strings/ascii.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <limits>
#include <map>
#include <system_error>

#include "attune/error.hpp"
#include "core/capture/change_collector.hpp"
#include "core/capture/dialects.hpp"
#include "core/capture/position.hpp"
#include "core/capture/stored_settings.hpp"
#include "core/catalog/cells.hpp"

namespace attune::detail::sqlite_capture {
namespace {

// The last entry is never pruned, so ids only grow, without the cost of AUTOINCREMENT.
constexpr const char* create_sqlite_log = R"(CREATE TABLE attune_capture_log (
  id integer PRIMARY KEY,
  nonce integer DEFAULT (random()),
  logged_at integer DEFAULT (strftime('%s', 'now')),
  table_name text,
  columns text,
  old_values text,
  new_values text
))";

// Where each unique index is in sqlite_master, which has no index of its own. It only saves the triggers a search.
constexpr const char* create_index_places =
    "CREATE TABLE attune_capture_indices (name text PRIMARY KEY, place integer) WITHOUT ROWID";
constexpr const char* find_index_places =
    "SELECT name, rowid FROM sqlite_master WHERE type = 'index' AND sql LIKE 'CREATE UNIQUE %'";

// A reader with more entries than this to go through drops everything instead.
constexpr std::int64_t longest_sqlite_backlog = 250'000;

// The row without a table describes the moment of the read. The entries are counted back from the end, because after
// an ANALYZE of a short log SQLite would scan all of it for `id > $1`, however long it has grown.
std::string read_sqlite_log(std::string_view more_about_moment) {
  return fmt::format(R"(
    SELECT NULL, (SELECT id || '/' || nonce FROM attune_capture_log ORDER BY id DESC LIMIT 1),
           (SELECT id || '/' || nonce FROM attune_capture_log WHERE id = $1), {0}
    UNION ALL
    SELECT table_name, columns, old_values, new_values, 0, 0, 0, 0, 0, 0 FROM (
      SELECT * FROM (SELECT * FROM attune_capture_log ORDER BY id DESC
                     LIMIT (SELECT iif(backlog BETWEEN 0 AND {1}, backlog, 0)
                            FROM (SELECT coalesce(max(id), 0) - $1 AS backlog FROM attune_capture_log)))
      ORDER BY id LIMIT -1)
    WHERE id > $1 AND table_name IS NOT NULL)",
                     more_about_moment, longest_sqlite_backlog);
}

constexpr const char* with_epoch = R"(
  (SELECT iif(file LIKE '/%', file, '') FROM pragma_database_list WHERE name = 'main'),
  (SELECT schema_version FROM pragma_schema_version), format, random_id, mode, lease_ms, changing
  FROM attune_capture_settings)";
constexpr const char* without_epoch = "NULL, 0, 0, 0, 0, 0, 0";

constexpr const char* empty_log_position = "0/0";

std::string file_of(Connection& connection) {
  std::string file;
  connection.query({"SELECT iif(file LIKE '/%', file, '') FROM pragma_database_list WHERE name = 'main'"},
                   [&](const ResultRow& row) { file = text_cell(row, 0); });
  return file;
}

bool gives_a_row(Connection& connection, const std::string& query) {
  bool found = false;
  connection.query({query}, [&](const ResultRow&) { found = true; });
  return found;
}

bool has_table(Connection& connection, std::string_view name) {
  return gives_a_row(connection, fmt::format("SELECT 1 FROM sqlite_master WHERE name = '{}'", name));
}

std::string last_system_error() { return std::generic_category().message(errno); }

std::string inode_of(const std::string& file) {
  struct stat status{};
  if (!file.empty() && ::stat(file.c_str(), &status) != 0) {
    throw Unavailable(fmt::format("{}: {}", file, last_system_error()));
  }
  return std::to_string(status.st_ino);
}

// Leaves `lost` false if the entry at `position` is still there: then none after it was pruned, or replaced by a
// restore.
LogBatch read_after(Connection& connection, const std::string& position, std::span<const TableName> tables,
                    bool wants_epoch) {
  static const std::string long_sql = read_sqlite_log(with_epoch);
  static const std::string short_sql = read_sqlite_log(without_epoch);
  const auto since = EntryPosition::parse(position);
  LogBatch batch;
  ChangeCollector changes(Dialect::sqlite);
  std::map<std::string, std::vector<const TableName*>> matches;
  const auto add_entry = [&](const ResultRow& row) {
    const auto [match, is_new] = matches.try_emplace(text_cell(row, 0));
    for (std::size_t i = 0; is_new && i < tables.size(); ++i) {
      if (tables[i].name.size() == match->first.size() && absl::AsciiStrToLower(tables[i].name) == match->first) {
        match->second.push_back(&tables[i]);
      }
    }
    for (const TableName* table : match->second) {
      changes.add(*table, {text_cell(row, 1), text_cell(row, 2), text_cell(row, 3)});
    }
  };
  const auto describe_moment = [&](const ResultRow& row) {
    if (wants_epoch) {
      batch.settings = settings_in_row(row, 5).for_readers(inode_of(text_cell(row, 3)));
      // A restore in place keeps the inode, but raises the schema version.
      batch.to.epoch = fmt::format("{}/{}", batch.settings.database_id, number_cell(row, 4));
    }
    batch.to.position = row.get(1).is_null() ? empty_log_position : text_cell(row, 1);
    const auto last = EntryPosition::parse(batch.to.position);
    batch.lost = !since || !last || last->id - since->id > longest_sqlite_backlog ||
                 (text_cell(row, 2) != position && batch.to.position != position);
  };
  connection.query(
      {wants_epoch ? long_sql : short_sql, {Value(since ? since->id : std::numeric_limits<std::int64_t>::max())}},
      [&](const ResultRow& row) { row.get(0).is_null() ? describe_moment(row) : add_entry(row); });
  batch.changes = changes.take();
  return batch;
}

}  // namespace

std::string place(Connection& connection) { return inode_of(file_of(connection)); }

LogBatch read(Connection& connection, const std::optional<LogCursor>& from, std::span<const TableName> tables) {
  LogBatch batch = read_after(connection, from ? from->position : "", tables, true);
  if (batch.to.epoch.empty()) {
    throw Invalid("the settings of the change log were deleted; run `attune init`");
  }
  if (!connection.usable()) {
    throw Unavailable("the database file was replaced, and this connection still reads the old one");
  }
  batch.lost = batch.lost || from->epoch != batch.to.epoch;
  if (batch.lost) {
    batch.changes.clear();
  }
  for (const TableName& table : tables) {
    batch.fingerprints.emplace_hint(batch.fingerprints.end(), table, batch.to.epoch.substr(batch.to.epoch.rfind('/')));
  }
  return batch;
}

std::string mark_own_writes(Connection& connection) {
  std::string mark;
  try {
    connection.query({"SELECT id || '/' || nonce FROM attune_capture_log ORDER BY id DESC LIMIT 1"},
                     [&](const ResultRow& row) { mark = text_cell(row, 0); });
  } catch (const Invalid&) {
    return {};  // there is no log, which need not stop the transaction
  }
  return mark;
}

std::optional<std::vector<Change>> read_own_writes(Connection& connection, const std::string& mark,
                                                   std::span<const TableName> tables) {
  LogBatch batch = read_after(connection, mark, tables, false);
  return batch.lost ? std::nullopt : std::optional(std::move(batch.changes));
}

void prune(Connection& connection, std::chrono::seconds older_than) {
  // The newest of the old entries stays, since a cursor may rest on it. Looking first spares writers a needless lock.
  const Statement look{R"(
      SELECT max(id), count(*) FROM (SELECT id, logged_at FROM attune_capture_log ORDER BY id LIMIT $1)
      WHERE CAST(logged_at AS integer) <= strftime('%s', 'now') - $2)",
                       {Value(prune_batch), Value(std::int64_t{older_than.count()})}};
  for (std::int64_t old = prune_batch; old == prune_batch;) {
    std::int64_t kept = 0;
    connection.query(look, [&](const ResultRow& row) {
      kept = number_cell(row, 0);
      old = number_cell(row, 1);
    });
    if (old > 1) {
      connection.execute({"DELETE FROM attune_capture_log WHERE id < min($1, (SELECT max(id) FROM attune_capture_log))",
                          {Value(kept)}});
    }
  }
}

std::shared_ptr<void> try_lock(Connection& connection) {
  const std::string path = file_of(connection) + "-attune.lock";
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor < 0) {
    throw Unavailable(fmt::format("{}: {}", path, last_system_error()));
  }
  const std::shared_ptr<void> lock(std::make_unique<int>(descriptor).release(), [](const int* held) {
    ::close(*held);
    delete held;
  });
  return ::flock(descriptor, LOCK_EX | LOCK_NB) == 0 ? lock : nullptr;
}

bool log_is_sound(Connection& connection, std::int64_t format) {
  return format == 1 ? has_table(connection, "attune_capture_log") : install_log_sql(connection).empty();
}

std::vector<std::string> install_log_sql(Connection& connection) {
  std::vector<std::string> statements;
  if (!has_table(connection, "attune_capture_log")) {
    // The first entry gives the first cursor something to rest on.
    statements = {create_sqlite_log, "INSERT INTO attune_capture_log DEFAULT VALUES"};
  }
  if (!has_table(connection, "attune_capture_indices")) {
    statements.emplace_back(create_index_places);
  }
  return statements;
}

std::vector<std::string> note_indices_sql(Connection& connection, bool after_changes) {
  if (!after_changes &&
      !gives_a_row(connection, fmt::format("{} EXCEPT SELECT * FROM attune_capture_indices", find_index_places))) {
    return {};
  }
  return {"DELETE FROM attune_capture_indices",
          fmt::format("INSERT INTO attune_capture_indices {}", find_index_places)};
}

std::vector<std::string> remove_sql(Connection& connection) {
  std::vector<std::string> statements;
  connection.query({R"(SELECT 'DROP ' || upper(type) || ' "' || replace(name, '"', '""') || '"' FROM sqlite_master
                       WHERE (type = 'trigger' AND name GLOB 'attune_capture_*')
                          OR name IN ('attune_capture_log', 'attune_capture_settings', 'attune_capture_indices')
                       ORDER BY type DESC, name)"},
                   [&](const ResultRow& row) { statements.push_back(text_cell(row, 0)); });
  return statements;
}

}  // namespace attune::detail::sqlite_capture
