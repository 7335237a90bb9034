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
  const Worker::Job job = due_.empty() ? Worker::Job() : take(due_.front());
  lock.unlock();
  if (job) {
    job();
  }
}

Worker::Job Refresher::take_job() {
  const auto rests_until = [this](const ClassCache* cache) { return rests_until_[cache]; };
  const auto first = std::ranges::min_element(due_, {}, rests_until);
  if (first == due_.end()) {
    return {};
  }
  constexpr std::chrono::milliseconds rest(50);
  const Instant now = std::chrono::steady_clock::now();
  if (now < rests_until(*first)) {
    worker_.wake_at(rests_until(*first));
    return {};
  }
  rests_until_[*first] = now + rest;
  return take(*first);
}

Worker::Job Refresher::take(ClassCache* cache) {
  std::erase(due_, cache);
  return [this, cache] { refresh_(*cache); };
}

}  // namespace attune::detail
