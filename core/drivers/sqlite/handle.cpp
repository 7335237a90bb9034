#include "core/drivers/sqlite/handle.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <thread>

#include "attune/error.hpp"
#include "core/drivers/call_limits.hpp"
#include "core/drivers/drivers.hpp"
#include "core/drivers/sqlite/memory_files.hpp"
#include "core/drivers/sqlite/row_feed.hpp"
#include "core/drivers/sqlite/storage.hpp"
#include "core/sql/sqlite_functions.hpp"

namespace attune::detail {
namespace {

// A path is never taken for one of SQLite's URIs.
std::string name_to_open(const std::string& path) { return path.starts_with("file:") ? "./" + path : path; }

ErrorDetails details_of_constraint(int code, std::string_view message) {
  constexpr std::string_view lead = " constraint failed: ";
  const std::size_t at = message.find(lead);
  std::string_view name = at == std::string_view::npos ? "" : message.substr(at + lead.size());
  if (constexpr std::string_view index = "index '"; name.starts_with(index) && name.ends_with('\'')) {
    name = name.substr(index.size(), name.size() - index.size() - 1);
  }
  switch (code) {
    case SQLITE_CONSTRAINT_UNIQUE:
    case SQLITE_CONSTRAINT_PRIMARYKEY:
    case SQLITE_CONSTRAINT_ROWID:
      return {"23505", std::string(name)};
    case SQLITE_CONSTRAINT_NOTNULL:
      return {"23502", std::string(name)};
    case SQLITE_CONSTRAINT_CHECK:
      return {"23514", std::string(name)};
    case SQLITE_CONSTRAINT_FOREIGNKEY:
      return {"23503"};
    default:
      return {"23000"};
  }
}

}  // namespace

SqliteHandle::SqliteHandle(const std::string& path, const ConnectOptions& options)
    : name_(std::string(sqlite_scheme) + path), options_(options) {
  if (path.empty()) {
    throw Invalid("the URL 'sqlite:' names no file");
  }
  const bool in_memory = path.starts_with(sqlite_memory);
  const bool shared_memory = in_memory && path != sqlite_memory;
  int flags = SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_EXRESCODE;
  if (options.read_only) {
    flags |= SQLITE_OPEN_READONLY;
  } else {
    flags |= SQLITE_OPEN_READWRITE | (options.create || in_memory ? SQLITE_OPEN_CREATE : 0);
  }
  sqlite3* opened = nullptr;
  const int code =
      sqlite3_open_v2(name_to_open(path).c_str(), &opened, flags, shared_memory ? memory_file_system() : nullptr);
  database_.reset(opened);
  if (code != SQLITE_OK) {
    std::error_code error;
    const bool missing = !std::filesystem::exists(path, error) && !error;
    const char* absent = options.create ? "its folder does not exist or cannot be written to"
                                        : "the file does not exist (attune init creates it)";
    throw Unavailable(fmt::format("cannot open {}: {}", name_, missing ? absent : sqlite3_errstr(code)));
  }
  if (!in_memory && std::filesystem::absolute(path).lexically_normal() != sqlite3_db_filename(get(), "main")) {
    link_ = std::filesystem::absolute(path);
  }
  configure();
  if (shared_memory && !options.read_only) {
    if (const int set = sqlite3_exec(get(), "PRAGMA journal_mode = WAL", nullptr, nullptr, nullptr); set != SQLITE_OK) {
      fail(set);
    }
  }
}

void SqliteHandle::configure() {
  constexpr int steps_between_looks = 20'000;
  sqlite3_busy_handler(
      get(), [](void* self, int attempts) { return static_cast<SqliteHandle*>(self)->wait_for_lock(attempts) ? 1 : 0; },
      this);
  sqlite3_progress_handler(
      get(), steps_between_looks,
      [](void* self) { return static_cast<SqliteHandle*>(self)->should_interrupt() ? 1 : 0; }, this);
  for (const int code : {sqlite3_db_config(get(), SQLITE_DBCONFIG_ENABLE_FKEY, 1, nullptr),
                         sqlite3_db_config(get(), SQLITE_DBCONFIG_DQS_DML, 0, nullptr),
                         sqlite3_db_config(get(), SQLITE_DBCONFIG_DQS_DDL, 0, nullptr), register_arrays(get()),
                         RowFeed::register_function(get())}) {
    if (code != SQLITE_OK) {
      throw Unavailable(fmt::format("cannot set up {}: {}", name_, sqlite3_errstr(code)));
    }
  }
  register_sqlite_functions(get());
}

// SQLite resolves symbolic links when it opens a file, and from then on watches only the path that they led to.
bool SqliteHandle::has_moved() const {
  int moved = 0;
  sqlite3_file_control(get(), "main", SQLITE_FCNTL_HAS_MOVED, &moved);
  std::error_code unreachable;
  return moved != 0 ||
         (!link_.empty() && !std::filesystem::equivalent(link_, sqlite3_db_filename(get(), "main"), unreachable));
}

void SqliteHandle::check_file() const {
  if (has_moved()) {
    throw Unavailable(fmt::format("{} was replaced or removed while it was open", name_));
  }
}

// SQLite has no queue for its lock. Waits stay short, so that one who has waited long is not overtaken for ever.
bool SqliteHandle::wait_for_lock(int attempts) {
  if (attempts == 0) {
    lock_deadline_ = deadline_after(options_.timeout);
  }
  if (has_passed(lock_deadline_) || out_of_time()) {
    return false;
  }
  const unsigned longest = 100U << static_cast<unsigned>(std::min(attempts, 5));
  std::this_thread::sleep_for(std::chrono::microseconds(1 + jitter_() % longest));
  return true;
}

int SqliteHandle::step(sqlite3_stmt* statement) {
  stepping_ = statement;
  const int code = sqlite3_step(statement);
  stepping_ = nullptr;
  return code;
}

// SQLite also asks after a statement has run to its end, and would then report as failed what it has committed.
bool SqliteHandle::should_interrupt() {
  const bool has_ended = stepping_ != nullptr && sqlite3_stmt_busy(stepping_) == 0;
  return !has_ended && out_of_time();
}

bool SqliteHandle::out_of_time() {
  if (Cancellation::is_requested()) {
    return true;
  }
  if (transaction_deadline_) {
    return transaction_expired();
  }
  if (!statement_deadline_) {
    statement_deadline_ = CallLimits::deadline_within(options_.statement_timeout);
  }
  return has_passed(*statement_deadline_);
}

void SqliteHandle::fail(int code, std::string_view context) {
  constexpr int primary_bits = 0xff;
  const std::string message = sqlite3_errmsg(get());
  if (code == SQLITE_CONSTRAINT_UNIQUE || code == SQLITE_CONSTRAINT_PRIMARYKEY || code == SQLITE_CONSTRAINT_ROWID) {
    throw Conflict(message, Conflict::Retry::useless, details_of_constraint(code, message));
  }
  switch (code & primary_bits) {
    case SQLITE_BUSY:
    case SQLITE_PROTOCOL:
      throw Conflict(fmt::format("{} is locked by another connection", name_), Conflict::Retry::may_succeed, {"55P03"});
    case SQLITE_INTERRUPT:
      throw Unavailable(fmt::format("{}: the {} timed out", name_, transaction_deadline_ ? "transaction" : "statement"),
                        {"57014"});
    case SQLITE_CONSTRAINT:
      throw Invalid(context.empty() ? message : fmt::format("{} ({})", message, context),
                    details_of_constraint(code, message));
    case SQLITE_IOERR:
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
    case SQLITE_CANTOPEN:
      broken_ = true;
      [[fallthrough]];
    case SQLITE_FULL:
    case SQLITE_NOMEM:
      throw Unavailable(fmt::format("{}: {}", name_, message));
    default:
      check_file();
      throw Invalid(message == "parser stack overflow" ? "the query is nested too deeply for SQLite's parser"
                                                       : message);
  }
}

}  // namespace attune::detail
