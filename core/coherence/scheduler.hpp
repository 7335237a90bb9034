// What a ConnectionSource may also be, to take the place of the threads and waits around its caches. That is how the
// simulation runs a real Database in an order of its own choosing.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "attune/function_ref.hpp"
#include "core/coherence/follower.hpp"

namespace attune::detail {

class Scheduler {
 public:
  static Scheduler* of(ConnectionSource& database) { return dynamic_cast<Scheduler*>(&database); }

  virtual ~Scheduler() = default;

  virtual std::unique_ptr<Follower> follow(const Settings& settings, ChangeSink& sink) = 0;
  virtual LogBatch read_log(const LogCursor& from, std::span<const TableName> tables) = 0;  // in the open transaction
  // Called under a cache's lock, so it must only take note. No job may run once the Database has gone.
  virtual void run_later(std::function<void()> job) = 0;
  // For a read that waits for another thread. It may give up early, which the read takes for a time-out.
  virtual void wait(FunctionRef<bool()> is_over) = 0;
};

}  // namespace attune::detail
