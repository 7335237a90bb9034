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

  void open_known_databases();  // in parallel, so that dead shards share their time-outs

  // For hits: no lock, and null if the cache has not been made.
  ClassCache* unsourced(std::size_t class_index) const {
    return unsourced_[class_index].load(std::memory_order_acquire);
  }
  // Under a ReadGuard, and only one that serves. Its lease vouches for the route too, so that is checked afterwards.
  ClassCache* sourced(std::size_t class_index, const ValueView& source, Instant now) const {
    const Sourced* entry = find_sourced(class_index, source);
    if (entry == nullptr) {
      return nullptr;
    }
    const std::uint64_t doubts = entry->doubts.load();
    ClassCache* cache = entry->cache.load();
    return cache->serves(now) && doubts == doubts_about_routes_.load() ? cache : nullptr;
  }
  void note_source(const Class& mapped, const ValueView& source);  // so that `sourced` finds it, if there is room

  ClassCache& cache_of(const Placement& placement);
  FollowedDatabase& database_of(const Placement& placement);
  Follower& follower_of(const Placement& placement) const;  // whose cache has been made, though perhaps not yet opened
  std::vector<FollowedDatabase*> databases() const;
  Routes& routes() const { return topology_.routes(); }
  const std::shared_ptr<TaskPool>& feed_threads() const { return feed_threads_; }

 private:
  struct Sourced {
    std::size_t class_index;
    Value source;
    mutable std::atomic<ClassCache*> cache;
    mutable std::atomic<std::uint64_t> doubts;  // about routes, before this one was asked for
  };
  struct Home {
    FollowedDatabase* database;
    ClassCache* cache;
    bool open = false;
  };

  const Sourced* find_sourced(std::size_t class_index, const ValueView& source) const {
    const Slot slot = sourced_.find(hash_value(0, class_index, source), [&](const Slot& candidate) {
      const auto* entry = candidate.item<Sourced>();
      return entry->class_index == class_index && same_value(entry->source, source);
    });
    return slot ? slot.item<Sourced>() : nullptr;
  }
  Home& add(const Placement& placement) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Home open(const Placement& placement) ABSL_LOCKS_EXCLUDED(mutex_);

  // A source that is not stored is listed only if it is its placement's own. Rows for another have to be copied anyway.
  SlotTable<Sourced> sourced_;
  std::vector<std::atomic<ClassCache*>> unsourced_;
  const std::atomic<std::uint64_t>& doubts_about_routes_;
  Topology& topology_;
  Answers& answers_;
  DirectoryObserver& observer_;

  std::shared_ptr<TaskPool> feed_threads_ = make_feed_threads();
  mutable Mutex mutex_;
  std::size_t sources_listed_ ABSL_GUARDED_BY(mutex_) = 0;
  std::vector<std::unique_ptr<FollowedDatabase>> databases_ ABSL_GUARDED_BY(mutex_);
  std::map<const Placement*, Home> homes_ ABSL_GUARDED_BY(mutex_);
  Garbage garbage_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace attune::detail
