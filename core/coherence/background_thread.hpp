// A thread whose owner is not held up by a database that has gone silent.
#pragma once

#include <chrono>
#include <future>
#include <thread>
#include <utility>

namespace attune::detail {

// The work must own everything that it uses: if it is stuck in I/O at destruction, it is left to time out alone.
class BackgroundThread {
 public:
  template <class Work>
  explicit BackgroundThread(Work work) {
    std::promise<void> promise;
    done_ = promise.get_future();
    thread_ = std::thread([work = std::move(work), promise = std::move(promise)]() mutable {
      work();
      promise.set_value();
    });
  }
  BackgroundThread(const BackgroundThread&) = delete;
  BackgroundThread& operator=(const BackgroundThread&) = delete;
  ~BackgroundThread() {
    if (ends_within(std::chrono::seconds(1))) {
      thread_.join();
    } else {
      thread_.detach();
    }
  }

  bool ends_within(std::chrono::milliseconds limit) const { return done_.wait_for(limit) == std::future_status::ready; }

 private:
  std::future<void> done_;
  std::thread thread_;
};

}  // namespace attune::detail
