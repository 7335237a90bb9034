#include "core/engine/refresher.hpp"

#include <algorithm>

namespace attune::detail {

void Refresher::request(ClassCache& cache) {
  const std::lock_guard lock(mutex_);
  if (stopped_ || std::ranges::count(due_, &cache) != 0) {
    return;
  }
  due_.push_back(&cache);
  if (!thread_.joinable()) {
    thread_ = std::thread([this] { run(); });
  }
  wake_.notify_one();
}

void Refresher::stop() {
  std::unique_lock lock(mutex_);
  stopped_ = true;
  lock.unlock();
  wake_.notify_one();
  if (thread_.joinable()) {
    thread_.join();
  }
}

void Refresher::run() {
  while (true) {
    std::unique_lock lock(mutex_);
    wake_.wait(lock, [this] { return stopped_ || !due_.empty(); });
    if (stopped_) {
      return;
    }
    ClassCache& cache = *due_.front();
    due_.pop_front();
    lock.unlock();
    refresh_(cache);
  }
}

}  // namespace attune::detail
