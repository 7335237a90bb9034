// What a cache held when a bulk write emptied it. The next misses read those entries again, in a few batches. None of
// it is ever served. Threads may share it, and its lock is taken after its cache's.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/cache/request.hpp"
#include "core/threads/mutex.hpp"

namespace attune::detail {

// An entry that is found by equalities alone, apart from what it has in common with others.
struct Doubt {
  Row row;  // that has those values
  bool was_used = false;
};

class Doubts {
 public:
  explicit Doubts(const Class& mapped) : mapped_(mapped) {}

  bool empty() const { return count_.load() == 0; }
  std::size_t bytes() const { return count_.load() * (sizeof(Doubt) + mapped_.fixed_size); }

  void begin_round() ABSL_LOCKS_EXCLUDED(mutex_);  // for each bulk write
  // `like` differs from their requests only in its values.
  void add(const Request& like, std::span<Doubt> doubts) ABSL_LOCKS_EXCLUDED(mutex_);
  void clear() ABSL_LOCKS_EXCLUDED(mutex_);

  // The values of some requests that are like it, those that were used first.
  std::vector<std::vector<Value>> take_batch(const Request& like) ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  struct Group {
    Request like;
    std::vector<Doubt> used;
    std::vector<Doubt> unused;
    std::size_t batch_size = 0;  // chosen when the first is taken
  };
  using IdleRounds = absl::flat_hash_map<std::uint64_t, std::uint8_t>;  // by the hash of a request's values

  Group* find(const Request& like) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::vector<Doubt> take_doubts(const Request& like) ABSL_LOCKS_EXCLUDED(mutex_);

  const Class& mapped_;
  std::atomic<std::size_t> count_{0};
  Mutex mutex_;
  std::vector<Group> groups_ ABSL_GUARDED_BY(mutex_);
  IdleRounds idle_before_ ABSL_GUARDED_BY(mutex_);  // how often running an entry was read again and then not used
  IdleRounds idle_now_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace attune::detail
