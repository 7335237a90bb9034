// Tells an application's listeners of changed keys, on a thread of its own. Threads may share it.
#pragma once

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <set>
#include <thread>
#include <vector>

#include "attune/monitoring.hpp"
#include "core/cache/class_cache.hpp"
#include "core/log/log.hpp"

namespace attune::detail {

class Subscriptions {
 public:
  static constexpr std::size_t most_queued = 16'384;  // beyond that, listeners are told that they missed some

  explicit Subscriptions(Log log) : log_(std::move(log)) {}
  ~Subscriptions() { stop(); }

  Subscription add(const Class* mapped, ChangeListener listener);  // null for every class
  bool wants(const Class& mapped);
  void publish(const ClassCache& cache, const Change* change);
  void stop();

 private:
  struct Listener {
    const Class* mapped;
    ChangeListener call;
    std::recursive_mutex calling;  // recursive, so that a listener may end its own subscription
    std::atomic<bool> ended{false};
  };

  bool wanted_locked(const Class& mapped);
  void run();
  void deliver(const ChangeEvent& event, Listener& listener) const;

  Log log_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<std::shared_ptr<Listener>> listeners_;
  std::deque<ChangeEvent> queue_;
  std::set<const ClassCache*> overflowed_;
  bool stopped_ = false;
  std::thread thread_;  // started by the first subscription
};

}  // namespace attune::detail
