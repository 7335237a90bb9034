#include "core/cache/recent_changes.hpp"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <utility>

#include "core/cache/repair.hpp"

namespace attune::detail {

RecentChanges::RecentChanges(const Placement& placement, const Columns& columns, const RowNaming& naming)
    : columns_(columns), naming_(naming), patches_(placement.model(), naming, placement.options().cache_bytes / 8) {}

std::uint64_t RecentChanges::position() const {
  const MutexLock lock(mutex_);
  return end();
}

void RecentChanges::mark(RowName name) {
  const MutexLock lock(mutex_);
  marks_.push_back(std::move(name));
  if (marks_.size() > PatchChain::most_names) {
    marks_.pop_front();
    ++first_;
  }
}

void RecentChanges::mark_unknown() {
  const MutexLock lock(mutex_);
  first_ = end() + 1;
  marks_.clear();
  patches_.restart_at(first_);
  ++unknown_marks_;
  waiting_ = 0;
}

void RecentChanges::add_waiting(std::size_t cost) {
  const MutexLock lock(mutex_);
  waiting_ += cost;
}

void RecentChanges::remove_waiting(std::size_t cost) {
  const MutexLock lock(mutex_);
  waiting_ -= std::min(cost, waiting_);
}

std::optional<RecentChanges::Found> RecentChanges::find(const Needed& needed) const {
  const MutexLock lock(mutex_);
  const std::uint64_t from = needed.best_from >= patches_.start() ? needed.best_from : needed.from;
  auto patch = patches_.end() >= needed.to ? patches_.since(from) : nullptr;
  return patch ? std::optional(Found{std::move(patch), from, patches_.end()}) : std::nullopt;
}

// It goes back as far as is worth it, for the sake of the other results. A snapshot costs as much as four queries.
std::optional<std::uint64_t> RecentChanges::where_to_start(std::uint64_t needed) const {
  const std::uint64_t earliest = end() - std::min(waiting_, marks_.size());
  if (is_being_read_ || waiting_ < 4 * rows_for_a_query) {
    return std::nullopt;
  }
  if (patches_.start() <= needed && patches_.end() >= earliest) {
    return patches_.end();
  }
  return earliest <= needed ? std::optional(earliest) : std::nullopt;
}

bool RecentChanges::read(const Needed& needed, SnapshotSource& source) {
  if (!source.note_position()) {
    return false;
  }
  RowNames names(naming_);
  std::uint64_t from = 0;
  std::uint64_t to = 0;
  std::uint64_t unknown_marks = 0;
  {
    const MutexLock lock(mutex_);
    const std::optional<std::uint64_t> start = where_to_start(needed.from);
    if (!start) {
      return false;
    }
    from = *start;
    to = end();
    unknown_marks = unknown_marks_;
    for (std::uint64_t at = from; at < to; ++at) {
      names.add(marks_[at - first_]);
    }
    is_being_read_ = true;
  }
  const absl::Cleanup ended = [this] {
    const MutexLock lock(mutex_);
    is_being_read_ = false;
  };
  auto rows = source.read_changed(log_, [&](const LogBatch& ahead) {
    return add_names_in(ahead, naming_, columns_, names) && !names.has_sources()
               ? std::optional(Selection{.filter = names.filter()})
               : std::nullopt;
  });
  const MutexLock lock(mutex_);
  if (rows && unknown_marks == unknown_marks_) {
    if (from != patches_.end()) {
      patches_.restart_at(from);
    }
    patches_.append(std::make_shared<const Patch>(Patch{std::move(names), std::move(*rows)}), to);
  }
  return true;
}

std::size_t RecentChanges::bytes() const {
  const MutexLock lock(mutex_);
  return marks_.size() * sizeof(RowName) + patches_.bytes();
}

}  // namespace attune::detail
