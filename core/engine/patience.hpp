// How long one read waits for other threads. It lives on that read's stack.
#pragma once

#include <algorithm>
#include <optional>

#include "attune/connection_source.hpp"
#include "core/coherence/clock.hpp"
#include "core/coherence/scheduler.hpp"
#include "core/drivers/call_limits.hpp"

namespace attune::detail {

// The read's time is counted from its first wait, and whatever it does afterwards has only what is left. So a queue of
// readers does not add up their time-outs.
class Patience {
 public:
  // For a caller that goes on to the database with a time-out of its own.
  static constexpr std::chrono::milliseconds before_own_query{100};

  explicit Patience(ConnectionSource& database, Instant::duration longest_for_refresh = Instant::duration::max())
      : database_(database), longest_for_refresh_(longest_for_refresh) {}

  // Until when to wait for a thread that makes this very query.
  Instant for_fill(FunctionRef<bool()> is_over) {
    begin_waiting();
    return unless_scheduled(is_over, CallLimits::deadline());
  }

  // For a thread that refreshes a full cache. That can take long, so half the time is kept for asking the database.
  Instant for_refresh(FunctionRef<bool()> is_over) {
    begin_waiting();
    return unless_scheduled(is_over, began_ + std::min((CallLimits::deadline() - began_) / 2, longest_for_refresh_));
  }

 private:
  Instant unless_scheduled(FunctionRef<bool()> is_over, Instant deadline) const {
    Scheduler* scheduler = Scheduler::of(database_);
    if (scheduler == nullptr) {
      return deadline;
    }
    scheduler->wait(is_over);
    return {};
  }

  void begin_waiting() {
    if (CallLimits::holds_connection()) {
      throw WouldWait();
    }
    if (!limits_) {
      began_ = DriverClock::now();
      // A transaction's deadline stands in for the time-out of statements.
      const bool has_own = CallLimits::deadline() != no_deadline;
      limits_.emplace(has_own ? no_deadline : deadline_after(database_.statement_timeout()));
    }
  }

  ConnectionSource& database_;
  Instant::duration longest_for_refresh_;
  Instant began_;
  std::optional<CallLimits> limits_;
};

}  // namespace attune::detail
