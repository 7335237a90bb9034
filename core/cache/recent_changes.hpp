// The names of the rows of one class that have changed lately, and those rows once a repair has read them. One query
// thus serves all the results that wait for it. Threads may share it, and its lock is taken after its cache's.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>

#include "core/cache/patch.hpp"
#include "core/threads/mutex.hpp"

namespace attune::detail {

class RecentChanges {
 public:
  RecentChanges(const Placement& placement, const Columns& columns, const RowNaming& naming);

  // A position is a count of marks.
  std::uint64_t position() const ABSL_LOCKS_EXCLUDED(mutex_);
  void mark(RowName name) ABSL_LOCKS_EXCLUDED(mutex_);
  void mark_unknown() ABSL_LOCKS_EXCLUDED(mutex_);  // no patch leads past it

  // What reading results again would cost, in rows. Only that many marks are worth reading.
  void add_waiting(std::size_t cost) ABSL_LOCKS_EXCLUDED(mutex_);
  void remove_waiting(std::size_t cost) ABSL_LOCKS_EXCLUDED(mutex_);

  struct Found {
    std::shared_ptr<const Patch> patch;
    std::uint64_t from = 0;
    std::uint64_t to = 0;
  };
  struct Needed {
    std::uint64_t best_from = 0;
    std::uint64_t from = 0;  // at the latest
    std::uint64_t to = 0;    // at the earliest
  };
  std::optional<Found> find(const Needed& needed) const ABSL_LOCKS_EXCLUDED(mutex_);
  // Reads what `find` lacks, unless that is not worth it or another thread is reading. False if it read nothing.
  bool read(const Needed& needed, SnapshotSource& source) ABSL_LOCKS_EXCLUDED(mutex_);

  std::size_t bytes() const ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  std::uint64_t end() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { return first_ + marks_.size(); }
  std::optional<std::uint64_t> where_to_start(std::uint64_t needed) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const Columns& columns_;
  const RowNaming& naming_;
  LogTail log_;  // for the thread that is reading

  mutable Mutex mutex_;
  std::deque<RowName> marks_ ABSL_GUARDED_BY(mutex_);
  std::uint64_t first_ ABSL_GUARDED_BY(mutex_) = 0;  // the position of the first of those
  std::uint64_t unknown_marks_ ABSL_GUARDED_BY(mutex_) = 0;
  std::size_t waiting_ ABSL_GUARDED_BY(mutex_) = 0;
  bool is_being_read_ ABSL_GUARDED_BY(mutex_) = false;
  PatchChain patches_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace attune::detail
