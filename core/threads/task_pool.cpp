#include "core/threads/task_pool.hpp"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <map>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace attune::detail {
namespace {

// The calls of one share_out. A helper that comes late finds none left, and so never touches the caller's function.
class SharedCalls {
 public:
  SharedCalls(std::size_t count, const std::function<void(std::size_t)>& each) : count_(count), each_(each) {}

  void work() {
    std::unique_lock lock(mutex_);
    while (next_ < count_ && !has_failed_) {
      const std::size_t number = next_++;
      ++running_;
      lock.unlock();
      try {
        each_(number);
        lock.lock();
      } catch (...) {
        lock.lock();
        failure_ = std::exchange(has_failed_, true) ? failure_ : std::current_exception();
      }
      --running_;
    }
    ended_.notify_all();
  }

  void finish() {
    std::unique_lock lock(mutex_);
    ended_.wait(lock, [&] { return running_ == 0; });
    if (failure_) {
      std::rethrow_exception(std::exchange(failure_, nullptr));
    }
  }

 private:
  std::size_t count_;
  const std::function<void(std::size_t)>& each_;
  std::mutex mutex_;
  std::condition_variable ended_;
  std::size_t next_ = 0;
  std::size_t running_ = 0;
  bool has_failed_ = false;
  std::exception_ptr failure_;
};

}  // namespace

// One idle thread keeps the time, and the others sleep until they have to take its place.
class TaskPool::Threads : public std::enable_shared_from_this<Threads> {
 public:
  Threads(std::size_t usual, std::size_t most) : usual_(usual), most_(most) {}

  std::size_t most() const { return most_; }

  void add(Time time, Task task, Kind kind) {
    const std::lock_guard lock(mutex_);
    if (is_stopped_) {
      return;
    }
    Queue& queue = kind == Kind::prompt ? prompt_ : may_hang_;
    if (const auto added = queue.emplace(time, std::move(task)); added == queue.begin()) {
      changed_.notify_one();
    }
    find_timekeeper();
  }

  void stop() {
    std::unique_lock lock(mutex_);
    is_stopped_ = true;
    const std::pair dropped(std::exchange(prompt_, {}), std::exchange(may_hang_, {}));
    changed_.notify_all();
    needed_.notify_all();
    const bool is_own = std::ranges::count(threads_, std::this_thread::get_id(), &std::thread::get_id) != 0;
    const bool all_ended = !is_own && idle_.wait_for(lock, std::chrono::seconds(1), [&] { return busy_ == 0; });
    lock.unlock();
    for (std::thread& thread : threads_) {
      all_ended ? thread.join() : thread.detach();
    }
  }

 private:
  using Queue = std::multimap<Time, Task>;

  void find_timekeeper() {
    if (has_timekeeper_ || (prompt_.empty() && may_hang_.empty())) {
      return;
    }
    if (busy_ < threads_.size()) {
      needed_.notify_one();
    } else if (threads_.size() < most_) {
      try {
        threads_.emplace_back([self = shared_from_this()] { self->work(); });
      } catch (const std::system_error&) {
        needed_.notify_one();  // those that did start take the work, or else the next task tries again
      }
    }
  }

  Queue* next_queue() {
    const bool may_take = !may_hang_.empty() && hanging_ < std::max<std::size_t>(most_ / 2, 1);
    if (may_take && (prompt_.empty() || may_hang_.begin()->first < prompt_.begin()->first)) {
      return &may_hang_;
    }
    return prompt_.empty() ? nullptr : &prompt_;
  }

  // Null once the pool has stopped.
  Queue* await_due(std::unique_lock<std::mutex>& lock) {
    constexpr std::chrono::milliseconds patience(25);
    while (!is_stopped_) {
      Queue* queue = next_queue();
      if (queue == nullptr) {
        changed_.wait(lock);
        continue;
      }
      const Time due = busy_ < usual_ ? queue->begin()->first : std::max(queue->begin()->first, last_taken_) + patience;
      if (due <= std::chrono::steady_clock::now()) {
        return queue;
      }
      changed_.wait_until(lock, due);
    }
    return nullptr;
  }

  void work() {
    std::unique_lock lock(mutex_);
    while (true) {
      needed_.wait(lock, [&] { return !has_timekeeper_ || is_stopped_; });
      has_timekeeper_ = true;
      Queue* queue = await_due(lock);
      has_timekeeper_ = false;
      if (queue == nullptr) {
        return;
      }
      run_first(*queue, lock);
    }
  }

  void run_first(Queue& queue, std::unique_lock<std::mutex>& lock) {
    const std::size_t hangs = &queue == &may_hang_ ? 1 : 0;
    Task task = std::move(queue.extract(queue.begin()).mapped());
    last_taken_ = std::chrono::steady_clock::now();
    ++busy_;
    hanging_ += hangs;
    find_timekeeper();
    lock.unlock();
    std::exchange(task, nullptr)();
    lock.lock();
    if (busy_-- >= usual_ || hangs != 0) {
      changed_.notify_one();
    }
    hanging_ -= hangs;
    idle_.notify_all();
  }

  const std::size_t usual_;
  const std::size_t most_;
  std::mutex mutex_;
  std::condition_variable changed_;  // for the timekeeper
  std::condition_variable needed_;   // for the other idle threads
  std::condition_variable idle_;
  Queue prompt_;
  Queue may_hang_;
  std::vector<std::thread> threads_;
  std::size_t busy_ = 0;
  std::size_t hanging_ = 0;
  Time last_taken_;
  bool has_timekeeper_ = false;
  bool is_stopped_ = false;
};

TaskPool::TaskPool(std::size_t usual, std::size_t most) : threads_(std::make_shared<Threads>(usual, most)) {}

TaskPool::~TaskPool() { threads_->stop(); }

void TaskPool::run_at(Time time, Task task, Kind kind) { threads_->add(time, std::move(task), kind); }

void TaskPool::share_out(std::size_t count, const std::function<void(std::size_t)>& each) {
  const auto calls = std::make_shared<SharedCalls>(count, each);
  for (std::size_t helpers = 1; helpers < count && helpers <= threads_->most(); ++helpers) {
    run([calls] { calls->work(); });
  }
  calls->work();
  calls->finish();
}

}  // namespace attune::detail
