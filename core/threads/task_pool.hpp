// A bounded number of threads for work that waits on databases, now or later. Threads may share it.
#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <memory>

namespace attune::detail {

// A task must not throw, and must own all that it uses: one that is stuck in I/O when the pool ends is left to time
// out alone. Those that have not begun by then are dropped.
class TaskPool {
 public:
  using Task = std::function<void()>;
  using Time = std::chrono::steady_clock::time_point;
  enum class Kind { prompt, may_hang };  // the second get at most half of the threads

  // Threads start as they are needed. More than `usual` work at once only while none of them gets done.
  TaskPool(std::size_t usual, std::size_t most);
  TaskPool(const TaskPool&) = delete;
  TaskPool& operator=(const TaskPool&) = delete;
  ~TaskPool();

  void run_at(Time time, Task task, Kind kind = Kind::prompt);
  void run(Task task, Kind kind = Kind::prompt) { run_at(std::chrono::steady_clock::now(), std::move(task), kind); }

  // Calls `each` with 0 to count - 1, on the caller's thread and on those that are free, so it never waits for one.
  // After the first failure no call begins, and that is thrown once all have ended.
  void share_out(std::size_t count, const std::function<void(std::size_t)>& each);

 private:
  class Threads;

  std::shared_ptr<Threads> threads_;
};

}  // namespace attune::detail
