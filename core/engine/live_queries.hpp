// Tells listeners how the results of their queries change, on a thread of its own. Threads may share it.
//
// Nothing is queued. After changes, and once a lease in any case, each query is read as any reader would read it, and
// compared with what its listener last had. So it is as fresh as a read, whatever has failed meanwhile.
#pragma once

#include <atomic>
#include <chrono>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <vector>

#include "attune/live.hpp"
#include "attune/monitoring.hpp"
#include "core/engine/worker.hpp"
#include "core/log/log.hpp"

namespace attune::detail {

class LiveQueries {
 public:
  struct Reading {
    std::function<Rows()> read;
    std::function<bool()> is_cached;  // then reading costs a hit
  };

  LiveQueries(const Model& model, std::chrono::milliseconds lease, Log log);

  Subscription add(const Class& mapped, Reading reading, QueryListener listener);
  void note_change(const Class& mapped);
  void wake();  // once all caches have applied the changes
  void stop() { worker_.stop(); }

 private:
  struct Live {
    const Class* mapped;
    Reading reading;
    QueryListener listener;
    std::recursive_mutex calling;  // recursive, so that a listener may end its own subscription
    std::atomic<bool> ended{false};

    // For the thread.
    Rows result;
    bool was_told = false;
    bool was_cached = false;
    bool has_failed = false;
  };

  Worker::Job take_job();
  void begin_round();
  void update(Live& live) const;

  const Model& model_;
  std::chrono::milliseconds lease_;
  Log log_;
  std::atomic<bool> has_any_{false};
  std::mutex mutex_;
  std::vector<std::shared_ptr<Live>> queries_;
  std::deque<std::shared_ptr<Live>> due_;
  std::set<const Class*> changed_;
  bool is_woken_ = false;
  std::chrono::steady_clock::time_point next_poll_;
  Worker worker_{mutex_, [this] { return take_job(); }};  // last, so that it stops first
};

}  // namespace attune::detail
