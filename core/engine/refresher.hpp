// Brings full caches up to date in the background, so that readers seldom have to. Threads may share it.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include "core/cache/class_cache.hpp"

namespace attune::detail {

class Refresher {
 public:
  explicit Refresher(std::function<void(ClassCache&)> refresh) : refresh_(std::move(refresh)) {}
  ~Refresher() { stop(); }

  void request(ClassCache& cache);
  void stop();

 private:
  void run();

  std::function<void(ClassCache&)> refresh_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<ClassCache*> due_;
  bool stopped_ = false;
  std::thread thread_;  // started by the first request
};

}  // namespace attune::detail
