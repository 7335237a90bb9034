// Finds the cache and the followed database of a class and a source, making them on first use. Threads may share it.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <vector>

#include "core/cache/slot_table.hpp"
#include "core/engine/followed_database.hpp"
#include "core/threads/mutex.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

class DirectoryObserver : public CacheObserver {
 public:
  virtual void opened(FollowedDatabase& database, ClassCache& cache) = 0;  // perhaps more than once
};

class CacheDirectory {
 public:
  CacheDirectory(Topology& topology, Answers& answers, DirectoryObserver& observer);
  ~CacheDirectory();

  void open_known_databases();  // in parallel, so that dead shards cost one time-out between them

  // For hits: no lock, and null if the cache has not been made.
  ClassCache* unsourced(std::size_t class_index) const {
    return unsourced_[class_index].load(std::memory_order_acquire);
  }
  ClassCache* sourced(std::size_t class_index, const ValueView& source) const {  // under a ReadGuard
    const Slot slot = sourced_.find(hash_value(0, class_index, source), [&](const Slot& candidate) {
      const auto* entry = candidate.item<Sourced>();
      return entry->class_index == class_index && same_value(entry->source, source);
    });
    return slot ? slot.item<Sourced>()->cache : nullptr;
  }

  ClassCache& cache_of(const Placement& placement);
  FollowedDatabase& database_of(const Placement& placement);
  Follower& follower_of(const Placement& placement) const;  // whose cache has been made, though perhaps not yet opened
  std::vector<FollowedDatabase*> databases() const;

 private:
  struct Sourced {
    std::size_t class_index;
    ClassCache* cache;
    ValueView source;  // the placement holds it
  };
  struct Home {
    FollowedDatabase* database;
    ClassCache* cache;
    bool open = false;
  };

  Home& add(const Placement& placement) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Home open(const Placement& placement) ABSL_LOCKS_EXCLUDED(mutex_);

  // Only each placement's own source is listed. Rows for another that shares its table have to be copied anyway.
  SlotTable<Sourced> sourced_;
  std::vector<std::atomic<ClassCache*>> unsourced_;
  Topology& topology_;
  Answers& answers_;
  DirectoryObserver& observer_;

  mutable Mutex mutex_;
  std::vector<std::unique_ptr<FollowedDatabase>> databases_ ABSL_GUARDED_BY(mutex_);
  std::map<const Placement*, Home> homes_ ABSL_GUARDED_BY(mutex_);
  Garbage garbage_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace attune::detail
