// The limits of the call that a thread is in. Every wait below it keeps them, in a pool, a driver or a cache, even
// where an application's own ConnectionSource lies in between. They belong to the thread, and never span user code.
#pragma once

#include <algorithm>
#include <chrono>

#include "attune/error.hpp"
#include "core/drivers/deadline.hpp"

namespace attune::detail {

// A caller that holds a connection would have had to wait for another, or for a thread that may be waiting for one.
class WouldWait : public Unavailable {
 public:
  WouldWait() : Unavailable("no second connection is free") {}
};

// Holds until it is destroyed. One that is made meanwhile can only tighten it.
class CallLimits {
 public:
  enum class Holding { nothing, a_connection };

  explicit CallLimits(DriverDeadline deadline, Holding holding = Holding::nothing) : outer_(current()) {
    current() = {std::min(outer_.deadline, deadline), outer_.holds_connection || holding == Holding::a_connection};
  }
  CallLimits(const CallLimits&) = delete;
  CallLimits& operator=(const CallLimits&) = delete;
  ~CallLimits() { current() = outer_; }

  static DriverDeadline deadline() { return current().deadline; }
  static DriverDeadline deadline_within(std::chrono::milliseconds timeout) {
    return std::min(deadline(), deadline_after(timeout));
  }
  static bool holds_connection() { return current().holds_connection; }  // of the database that the call is about

 private:
  struct Limits {
    DriverDeadline deadline = no_deadline;
    bool holds_connection = false;
  };

  static Limits& current() {
    thread_local Limits limits;
    return limits;
  }

  Limits outer_;
};

}  // namespace attune::detail
