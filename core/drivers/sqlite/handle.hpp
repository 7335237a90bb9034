// An open SQLite database: its settings, its waits and time limits, and its errors. One thread uses it at a time.
#pragma once

#include <sqlite3.h>

#include <filesystem>
#include <memory>
#include <optional>
#include <random>
#include <string>
#include <string_view>

#include "attune/connection.hpp"
#include "core/drivers/deadline.hpp"

namespace attune::detail {

class SqliteHandle {
 public:
  SqliteHandle(const std::string& path, const ConnectOptions& options);
  SqliteHandle(const SqliteHandle&) = delete;
  SqliteHandle& operator=(const SqliteHandle&) = delete;

  const std::string& name() const { return name_; }
  sqlite3* get() const { return database_.get(); }
  bool usable() const { return !broken_ && !has_moved(); }
  void retire() { broken_ = true; }
  void check_file() const;  // throws if the path no longer leads to the open file

  int step(sqlite3_stmt* statement);  // sqlite3_step, within the time limits
  void restart_statement_clock() { statement_deadline_.reset(); }
  // While it is set, it stands in for the time-out of statements.
  void set_transaction_deadline(std::optional<DriverDeadline> deadline) { transaction_deadline_ = deadline; }
  bool transaction_expired() const { return has_passed(transaction_deadline_.value_or(no_deadline)); }

  // Throws the connection's last error. `context` is added to that of a constraint, which SQLite says little about.
  [[noreturn]] void fail(int code, std::string_view context = {});

 private:
  struct Close {
    void operator()(sqlite3* database) const { sqlite3_close_v2(database); }
  };

  void configure();
  bool has_moved() const;
  bool wait_for_lock(int attempts);
  bool should_interrupt();
  bool out_of_time();

  std::string name_;
  std::filesystem::path link_;  // the path that was given, if it leads to the file through a symbolic link
  ConnectOptions options_;
  bool broken_ = false;
  sqlite3_stmt* stepping_ = nullptr;
  std::optional<DriverDeadline> transaction_deadline_;
  std::optional<DriverDeadline> statement_deadline_;  // set at the first look, so quick statements never read the clock
  DriverDeadline lock_deadline_;
  std::minstd_rand jitter_{std::random_device()()};
  std::unique_ptr<sqlite3, Close> database_;
};

}  // namespace attune::detail
