// Tells the application of a connection's statements, through its logger and its hook.
#pragma once

#include <absl/container/inlined_vector.h>

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "attune/connection.hpp"
#include "core/drivers/deadline.hpp"
#include "core/log/log.hpp"

namespace attune::detail {

// While one lives, its thread's statements only follow the change log, and nobody is told of them.
class Polling {
 public:
  Polling() : outer_(std::exchange(flag(), true)) {}
  Polling(const Polling&) = delete;
  Polling& operator=(const Polling&) = delete;
  ~Polling() { flag() = outer_; }

  static bool is_on() { return flag(); }

 private:
  static bool& flag() {
    thread_local bool is_polling = false;
    return is_polling;
  }

  bool outer_;
};

inline void log_statement(const Log& log, std::string_view text) {
  if (!Polling::is_on()) {
    log.debug("{}", text);
  }
}

class StatementLog {
 public:
  StatementLog(std::string database, const Loggers& loggers)
      : database_(std::move(database)), loggers_(loggers), log_(Log::sql(loggers)) {}

  const Log& log() const { return log_; }

  // Statements that travel together. They are reported when it is destroyed, and their texts have to last until then.
  class Round {
   public:
    Round(const StatementLog& log, std::span<const Statement> statements);
    Round(const StatementLog& log, std::string_view text);
    Round(const Round&) = delete;
    Round& operator=(const Round&) = delete;
    ~Round();

    void add(std::string_view text) { entries_.push_back({text}); }
    void count_rows(std::size_t statement, std::uint64_t rows) { entries_[statement].rows += rows; }
    void stop_clock();  // only the first call counts

   private:
    struct Entry {
      std::string_view text;
      std::uint64_t rows = 0;
    };

    void report() const;

    const StatementLog& log_;
    absl::InlinedVector<Entry, 2> entries_;
    DriverClock::time_point began_ = DriverClock::now();
    std::optional<DriverClock::duration> duration_;
  };

 private:
  std::string database_;
  Loggers loggers_;
  Log log_;
};

}  // namespace attune::detail
