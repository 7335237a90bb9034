#include "core/engine/refresher.hpp"

#include <algorithm>

#include "core/coherence/scheduler.hpp"

namespace attune::detail {

void Refresher::request(ClassCache& cache) {
  const std::lock_guard lock(mutex_);
  if (std::ranges::count(due_, &cache) == 0) {
    due_.push_back(&cache);
    if (Scheduler* scheduler = Scheduler::of(cache.placement().database())) {
      scheduler->run_later([this] { do_next_job(); });
    } else {
      worker_.wake();
    }
  }
}

void Refresher::do_next_job() {
  std::unique_lock lock(mutex_);
  const Worker::Job job = take_job();
  lock.unlock();
  if (job) {
    job();
  }
}

Worker::Job Refresher::take_job() {
  if (due_.empty()) {
    return {};
  }
  ClassCache* cache = due_.front();
  due_.pop_front();
  return [this, cache] { refresh_(*cache); };
}

}  // namespace attune::detail
