// The limits of the call that a thread is in. Every wait below it keeps them, in a pool, a driver or a cache, even
// where an application's own ConnectionSource lies in between. They belong to the thread, and span user code only
// in the function of an asynchronous call.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <utility>

#include "attune/error.hpp"
#include "core/drivers/deadline.hpp"

namespace attune::detail {

// A caller that holds a connection would have had to wait for another, or for a thread that may be waiting for one.
class WouldWait : public Unavailable {
 public:
  WouldWait() : Unavailable("no second connection is free") {}
};

// While one lives, another thread can end its thread's waits by setting the flag. With null, nothing can.
class Cancellation {
 public:
  explicit Cancellation(const std::atomic<bool>* flag) : outer_(std::exchange(current(), flag)) {}
  Cancellation(const Cancellation&) = delete;
  Cancellation& operator=(const Cancellation&) = delete;
  ~Cancellation() { current() = outer_; }

  static const std::atomic<bool>* flag() { return current(); }
  static bool is_requested() { return flag() != nullptr && flag()->load(); }
  // Until when a wait may go on before it asks again.
  static DriverDeadline next_look(DriverDeadline deadline) {
    constexpr std::chrono::milliseconds between_looks(10);
    return flag() != nullptr ? std::min(deadline, DriverClock::now() + between_looks) : deadline;
  }

 private:
  static const std::atomic<bool>*& current() {
    thread_local const std::atomic<bool>* cancelled = nullptr;
    return cancelled;
  }

  const std::atomic<bool>* outer_;
};

// False if the deadline or a cancellation came first.
template <class IsDone>
bool wait_for_condition(std::condition_variable& changed, std::unique_lock<std::mutex>& lock, DriverDeadline deadline,
                        const IsDone& is_done) {
  while (!changed.wait_until(lock, Cancellation::next_look(deadline), is_done)) {
    if (has_passed(deadline) || Cancellation::is_requested()) {
      return false;
    }
  }
  return true;
}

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

  // A call that is cancelled has no time left.
  static DriverDeadline deadline() { return Cancellation::is_requested() ? DriverDeadline() : current().deadline; }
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
