// A thread that does its owner's jobs one at a time. It starts when it is first woken. Threads may share it.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

namespace attune::detail {

class Worker {
 public:
  using Job = std::function<void()>;

  // `mutex` guards what is to be done. `take_job` is called under it, and gives an empty job if there is none.
  Worker(std::mutex& mutex, std::function<Job()> take_job) : mutex_(mutex), take_job_(std::move(take_job)) {}
  ~Worker() { stop(); }

  // These three need the mutex to be held.
  void wake();
  void wake_at(std::chrono::steady_clock::time_point time) { alarm_ = time; }  // for a `take_job` that gives none
  bool stopped() const { return stopped_; }

  void stop();  // waits for the job in hand, and drops the others

 private:
  Job await_job();

  std::mutex& mutex_;
  std::function<Job()> take_job_;
  std::condition_variable wake_;
  std::optional<std::chrono::steady_clock::time_point> alarm_;
  bool stopped_ = false;
  std::thread thread_;
};

}  // namespace attune::detail
