#include "core/cache/reclamation.hpp"

#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <limits>
#include <utility>

namespace attune::detail {

constinit thread_local ThreadRecord* current_thread_record = nullptr;
alignas(64) constinit std::atomic<std::uint64_t> current_epoch{1};

namespace {

// Records are reused and never freed, so the list is walked without a lock.
constinit std::atomic<ThreadRecord*> newest_record{nullptr};

bool can_fence_readers() {
  static const bool registered = syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0) == 0;
  return registered;
}

ThreadRecord& take_record() {
  for (ThreadRecord* record = newest_record.load(); record != nullptr; record = record->next) {
    if (!record->taken.exchange(true)) {
      return *record;
    }
  }
  auto* record = new ThreadRecord{.needs_fence = !can_fence_readers(), .next = newest_record.load()};
  do {
    record->number = record->next != nullptr ? record->next->number + 1 : 0;
  } while (!newest_record.compare_exchange_weak(record->next, record));
  return *record;
}

struct RecordReturner {
  ~RecordReturner() { std::exchange(current_thread_record, nullptr)->taken.store(false); }
};

std::uint64_t oldest_reader() {
  std::uint64_t oldest = std::numeric_limits<std::uint64_t>::max();
  for (const ThreadRecord* record = newest_record.load(); record != nullptr; record = record->next) {
    if (const std::uint64_t epoch = record->epoch.load(); epoch != 0) {
      oldest = std::min(oldest, epoch);
    }
  }
  return oldest;
}

}  // namespace

ThreadRecord& register_thread() {
  current_thread_record = &take_record();
  thread_local const RecordReturner returner;
  return *current_thread_record;
}

Garbage::~Garbage() {
  sealed_.push_back({0, std::move(open_)});
  free_before(std::numeric_limits<std::uint64_t>::max());
}

void Garbage::add(const void* unlinked, std::size_t bytes, Destroy destroy) {
  open_.push_back({unlinked, destroy});
  open_bytes_ += bytes;
}

void Garbage::collect() { collect_from(1); }

// Sealing interrupts every running thread, so it is done for many items at once.
void Garbage::collect_if_large() { collect_from(std::size_t{64} << 10U); }

void Garbage::collect_from(std::size_t bytes) {
  if (open_bytes_ >= bytes) {
    // After the fence, each reader either shows its epoch or cannot find the items.
    const std::uint64_t epoch = current_epoch.fetch_add(1);
    if (!can_fence_readers() || syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0) == 0) {
      sealed_.push_back({epoch, std::exchange(open_, {})});
      open_bytes_ = 0;
    }
  }
  if (!sealed_.empty()) {
    free_before(oldest_reader());
  }
}

void Garbage::free_before(std::uint64_t epoch) {
  for (; !sealed_.empty() && sealed_.front().epoch < epoch; sealed_.pop_front()) {
    for (const Item& item : sealed_.front().items) {
      item.destroy(item.pointer);
    }
  }
}

}  // namespace attune::detail
