#include "core/drivers/statement_log.hpp"

#include <chrono>

namespace attune::detail {

StatementLog::Round::Round(const StatementLog& log, std::span<const Statement> statements) : log_(log) {
  for (const Statement& statement : statements) {
    add(statement.text);
  }
}

StatementLog::Round::Round(const StatementLog& log, std::string_view text) : log_(log), entries_{{text}} {}

StatementLog::Round::~Round() {
  if (entries_.empty() || Polling::is_on()) {
    return;
  }
  stop_clock();
  try {
    report();
  } catch (...) {
    log_.log_.warn("the on_statement hook failed: {}", current_error_text());
  }
}

void StatementLog::Round::stop_clock() {
  if (!duration_) {
    duration_ = DriverClock::now() - began_;
  }
}

void StatementLog::Round::report() const {
  const Loggers& loggers = log_.loggers_;
  const auto taken = std::chrono::floor<std::chrono::milliseconds>(*duration_);
  if (loggers.slow_statement.count() > 0 && taken >= loggers.slow_statement) {
    log_.log_.warn("{}: slow statement, {} ms{}: {:.2000}", log_.database_, taken.count(),
                   entries_.size() > 1 ? fmt::format(" with {} more", entries_.size() - 1) : "", entries_.front().text);
  }
  if (loggers.on_statement) {
    for (const Entry& entry : entries_) {
      loggers.on_statement({log_.database_, entry.text, *duration_, entry.rows, entries_.size()});
    }
  }
}

}  // namespace attune::detail
