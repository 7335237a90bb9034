// Lets readers follow pointers without locks or reference counts. A reader announces the epoch that it started in,
// and what writers unlink is freed once no reader is left from before.
//
// The epoch and the list of threads are the library's only process-wide state. Like the allocator's, they tie no
// Database to another, and they spare a hit the search for its thread's record.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

namespace attune::detail {

struct alignas(64) ThreadRecord {
  std::atomic<std::uint64_t> epoch{0};  // 0 while the thread reads nothing
  std::uint32_t depth = 0;
  std::uint32_t number = 0;  // no two living threads have the same
  bool needs_fence = true;   // false where writers can fence readers through membarrier(2)
  std::atomic<bool> taken{true};
  ThreadRecord* next = nullptr;
};

extern constinit thread_local ThreadRecord* current_thread_record;
extern constinit std::atomic<std::uint64_t> current_epoch;
ThreadRecord& register_thread();

inline ThreadRecord& start_reading() {
  ThreadRecord& thread = current_thread_record != nullptr ? *current_thread_record : register_thread();
  if (thread.depth++ == 0) {
    const std::uint64_t epoch = current_epoch.load(std::memory_order_acquire);
    if (thread.needs_fence) {
      thread.epoch.exchange(epoch);
    } else {
      thread.epoch.store(epoch, std::memory_order_release);
      std::atomic_signal_fence(std::memory_order_seq_cst);
    }
  }
  return thread;
}

inline void stop_reading(ThreadRecord& thread) {
  if (--thread.depth == 0) {
    thread.epoch.store(0, std::memory_order_release);
  }
}

class ReadGuard {
 public:
  ReadGuard() : thread_(start_reading()) {}
  ReadGuard(const ReadGuard&) = delete;
  ReadGuard& operator=(const ReadGuard&) = delete;
  ~ReadGuard() { stop_reading(thread_); }

  const ThreadRecord& thread() const { return thread_; }

 private:
  ThreadRecord& thread_;
};

// What one writer has unlinked. The writer's lock guards it, and no reader may be left when it is destroyed.
class Garbage {
 public:
  using Destroy = void (*)(const void*);

  Garbage() = default;
  Garbage(const Garbage&) = delete;
  Garbage& operator=(const Garbage&) = delete;
  ~Garbage();

  void add(const void* unlinked, std::size_t bytes, Destroy destroy);
  template <class T>
  void add(const T* unlinked, std::size_t bytes) {
    add(unlinked, bytes, [](const void* item) { delete static_cast<const T*>(item); });
  }

  void collect();  // frees what it can without waiting
  void collect_if_large();

 private:
  struct Item {
    const void* pointer;
    Destroy destroy;
  };
  struct Batch {
    std::uint64_t epoch;  // readers from a later one cannot have seen the items
    std::vector<Item> items;
  };

  void collect_from(std::size_t bytes);
  void free_before(std::uint64_t epoch);

  std::vector<Item> open_;
  std::size_t open_bytes_ = 0;
  std::deque<Batch> sealed_;
};

}  // namespace attune::detail
