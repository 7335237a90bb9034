// Brings full caches up to date in the background, so that readers seldom have to. Each rests between its turns, so
// that one turn takes many commits. Threads may share it.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <mutex>

#include "core/cache/class_cache.hpp"
#include "core/engine/worker.hpp"

namespace attune::detail {

class Refresher {
 public:
  explicit Refresher(std::function<void(ClassCache&)> refresh) : refresh_(std::move(refresh)) {}

  void request(ClassCache& cache);
  void stop() { worker_.stop(); }

 private:
  Worker::Job take_job();
  Worker::Job take(ClassCache* cache);
  void do_next_job();

  std::function<void(ClassCache&)> refresh_;
  std::mutex mutex_;
  std::deque<ClassCache*> due_;
  std::map<const ClassCache*, Instant> rests_until_;
  Worker worker_{mutex_, [this] { return take_job(); }};  // last, so that it stops first
};

}  // namespace attune::detail
