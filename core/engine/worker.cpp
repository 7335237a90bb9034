#include "core/engine/worker.hpp"

#include <utility>

namespace attune::detail {

void Worker::wake() {
  if (!stopped_ && !thread_.joinable()) {
    thread_ = std::thread([this] {
      while (const Job job = await_job()) {
        job();
      }
    });
  }
  wake_.notify_one();
}

void Worker::stop() {
  std::unique_lock lock(mutex_);
  stopped_ = true;
  lock.unlock();
  wake_.notify_one();
  if (thread_.joinable()) {
    thread_.join();
  }
}

Worker::Job Worker::await_job() {
  std::unique_lock lock(mutex_);
  while (!stopped_) {
    if (Job job = take_job_()) {
      return job;
    }
    if (const auto alarm = std::exchange(alarm_, std::nullopt)) {
      wake_.wait_until(lock, *alarm);
    } else {
      wake_.wait(lock);
    }
  }
  return {};
}

}  // namespace attune::detail
