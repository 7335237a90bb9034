// The caches of all the classes in one database, as the one thing that a feed drives. Threads may share it.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "core/cache/class_cache.hpp"
#include "core/coherence/change_sink.hpp"
#include "core/log/log.hpp"
#include "core/threads/mutex.hpp"

namespace attune::detail {

// Told after a cache has dropped something, under the DatabaseCache's lock, so it must only take note.
class CacheObserver {
 public:
  virtual ~CacheObserver() = default;
  // `change` is null where anything may have changed. A change that this process applies ahead of its feed is
  // `early`, and will be told again.
  virtual void invalidated(ClassCache& cache, const Change* change, bool early) = 0;
  virtual void all_invalidated() = 0;  // after those calls, when every cache has had its share
};

class DatabaseCache final : public ChangeSink {
 public:
  // Without a log, as in local mode, any table counts as followed, unless it is a view or under row security.
  DatabaseCache(const Loggers& loggers, bool has_log, Answers& answers, CacheObserver* observer = nullptr);

  ClassCache& add(const Placement& placement);  // it hears of no table until `listen` says so
  // Gives the tables that no cache was listening to yet.
  std::vector<TableName> listen(ClassCache& cache, std::span<const TableName> tables);

  void apply(std::span<const Change> changes) override { apply_changes(changes, false); }
  void drop_everything() override { drop_all(false); }
  void reset_table(const TableState& state) override;
  void serve_until(Instant deadline) override;

  void apply_changes(std::span<const Change> changes, bool early);
  void drop_all(bool early);

  std::vector<ClassCache*> caches() const;
  std::shared_ptr<const std::vector<TableName>> tables() const;
  // False only if a write to the table is known to change no row but its own.
  bool writes_may_spread(const TableName& table) const;
  void note_spreading(std::span<const TableName> tables);  // until they are inspected again

 private:
  struct Table {
    std::optional<TableState> state;
    std::vector<ClassCache*> listeners;
  };

  void reset(ClassCache& cache, const TableState& state);
  void tell(ClassCache& cache, const Change* change, bool early) const;
  void tell_end() const;

  Log log_;
  bool has_log_;
  Answers& answers_;
  CacheObserver* observer_;
  mutable Mutex mutex_;
  std::vector<std::unique_ptr<ClassCache>> caches_ ABSL_GUARDED_BY(mutex_);
  std::map<TableName, Table> tables_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<const std::vector<TableName>> table_names_ ABSL_GUARDED_BY(mutex_);
  Instant deadline_ ABSL_GUARDED_BY(mutex_) = Instant::min();
};

}  // namespace attune::detail
