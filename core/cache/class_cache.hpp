// The cache of one class in one place. It does no I/O and is handed the time. Threads may share it.
//
// A hit loads the deadline before the entry, and a deadline is published after the invalidations that it vouches
// for. A fill is registered before its query, so an invalidation that its rows could have missed voids it.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "attune/monitoring.hpp"
#include "core/cache/answers.hpp"
#include "core/cache/columns.hpp"
#include "core/cache/entry_store.hpp"
#include "core/cache/exactness.hpp"
#include "core/cache/fill.hpp"
#include "core/cache/full_table.hpp"
#include "core/cache/hit_counter.hpp"
#include "core/cache/joined_tables.hpp"
#include "core/cache/misses.hpp"
#include "core/cache/recent_changes.hpp"
#include "core/cache/region_index.hpp"
#include "core/cache/seen_once.hpp"
#include "core/cache/version_picker.hpp"
#include "core/coherence/clock.hpp"
#include "core/threads/mutex.hpp"

namespace attune::detail {

class ClassCache {
 public:
  struct Ticket {
    std::shared_ptr<Fill> fill;
    bool leads = false;  // then the caller reads the rows and must call finish or fail; otherwise it waits
  };

  // Rows that are `unsure` are neither stored nor shared.
  enum class Origin { database, repair, full_table, unsure };

  ClassCache(const Placement& placement, Answers& answers);

  const Placement& placement() const { return placement_; }
  const Columns& columns() const { return columns_; }
  const RowNaming& naming() const { return naming_; }
  RecentChanges& recent_changes() { return recent_; }
  Doubts& doubts() { return doubts_; }
  FullTable* full_table() const { return full_.get(); }
  bool is_enabled() const { return placement_.options().cache != CacheType::none; }
  const std::vector<TableName>& tables() const { return tables_; }  // its own, and those under its view

  // Hits need a ReadGuard, and what they return lasts as long as that. The caller checks serves() first.
  bool serves(Instant now) const { return now < deadline_.load(); }
  RowHit find_key(std::span<const ValueView> key) const;  // for an undated class
  const CachedResult* find_versions(std::span<const ValueView> key) const {
    return touched(entries_.find_versions(key));
  }
  // This calls no function, and leaves to find_key whatever is absent or has not been read lately.
  const RowData* find_by_integer(std::int64_t key) const {
    const SlotTable<RowData>* rows = !full_ ? &entries_.rows() : full_->rows_if_loaded();
    if (rows == nullptr || !finds_by_integer_.load(std::memory_order_relaxed)) [[unlikely]] {
      return nullptr;
    }
    return rows->find_used(hash_of_zero_ + static_cast<std::uint64_t>(key),
                           [&](const RowData* row) { return has_integer(row, first_key_field_, key); });
  }
  bool keeps_by_integer(std::int64_t key) const;  // and its column can hold this one
  const VersionPicker& versions() const { return versions_; }
  void count_hit(const ThreadRecord& thread) { hits_.add(thread); }
  void count_miss(MissCause cause);  // `absent` and `changed` hold only if it serves
  void count_repair() { repairs_.fetch_add(1, std::memory_order_relaxed); }

  // The same for any request, with its own guard and check of the deadline.
  std::optional<RowList> find(const Request& request, Instant now) const;
  bool has_outdated(const Request& request) const;
  // False the first time that a full cache with many results is asked for one more. It notes the selection.
  bool is_worth_keeping(const Selection& selection);
  std::shared_ptr<const Exactness> exactness() const;

  static constexpr Instant never_join = Instant::max();  // as `now`, for a caller that will read the rows itself
  // reset_table has to have described all that is `joined`.
  Ticket begin_fill(Request request, const JoinedTables& joined, Instant now);
  std::vector<JoinProbe> probes_for(const Fill& fill);
  // Rows from a connection with another vantage are `unsure`. Ask after the fill has begun: a new one voids it.
  bool is_seen_from(const std::string& vantage) const;
  Instant inspected_at() const { return inspected_at_.load(); }  // the latest of any table that it hears of
  void finish(Fill& fill, const RowList& rows, Origin origin = Origin::database);
  RowList finish(Fill& fill, Basis basis, Origin origin);  // for one that may be repaired later; gives its page
  void fail(Fill& fill, std::exception_ptr error);         // with none, those who wait read for themselves

  // Has the draft end with any change that could alter the request's rows. It gives the cause that a miss would have,
  // which is `uncached` if the draft would not hear of them all.
  MissCause add_dependent(Answer& draft, const Request& request, const JoinedTables& joined);
  Regions regions_for(const Request& request) const;  // of its own rows, where it does not ask by key
  void make_room_for_answers();
  const AnswerShare& answer_share() const { return answer_share_; }

  // As in ChangeSink. A table that is not among tables() counts only for the results that join it.
  void apply(const Change& change);
  void drop_everything();
  void reset_table(const TableState& state);
  void serve_until(Instant deadline);
  void expire(Instant now);  // starts afresh if the time to live is over

  bool is_trusted() const;
  std::optional<std::string> not_cached_because() const;
  std::vector<Request> sample(std::size_t count, std::uint64_t seed) const;
  void add_to(ClassStats& stats) const;

 private:
  static const CachedResult* touched(const Slot& slot) {
    if (!slot || slot.has(Slot::not_a_row)) {
      return nullptr;
    }
    slot.touch();
    return slot.item<CachedResult>();
  }

  bool asks_for_one_row(const Request& request) const;
  bool could_be_stored(std::span<const ValueView> key) const;
  struct Dependency {
    Topics topics;
    bool is_row = false;  // just on one key of an undated class
  };

  bool hears_all_of(const JoinedTables& joined) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Dependency dependency_of(const Request& request, const JoinedTables& joined, const Row& last_of_full_page = {})
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Dependency own_dependency_of(const Request& request, const Filter& implied, const Row& last_of_full_page)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Regions own_regions_of(const Request& request, const Filter& implied) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  Topics topics_of(const Fill& fill, const RowList& rows) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  RegionIndex& regions_in(const Placement& placement) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  bool has_dependents(std::uint64_t topic) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void invalidate_regions(const TableName& table, const Change* change) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void end_fill(Fill& fill, const RowList& rows, std::optional<Basis> basis, Origin origin) ABSL_LOCKS_EXCLUDED(mutex_);
  void store(const Fill& fill, const RowList& rows, std::optional<Basis> basis, Origin origin)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void leave_room() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void invalidate(std::uint64_t topic) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void invalidate_row(const TableName& table, std::span<const LoggedValue> logged, std::optional<RowName>& last_marked)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void mark(const std::optional<RowName>& name) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void take_bulk_write(const Change& change) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void doubt(RowTest is_concerned) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void drop_locked() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void drop_entries() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  std::optional<std::string> obstacle() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void learn_exactness() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void publish_deadline() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  // What a hit reads.
  std::atomic<Instant> deadline_{Instant::min()};
  std::atomic<bool> key_pinnable_{false};
  std::atomic<bool> finds_by_integer_{false};  // the key is pinnable and one integer, and no date or filter applies
  bool key_may_be_adjusted_ = false;
  std::uint64_t hash_of_zero_ = 0;  // as the key
  Field first_key_field_;
  std::unique_ptr<FullTable> full_;
  const Placement& placement_;
  const VersionPicker versions_;
  EntryStore entries_;
  HitCounter hits_;

  Answers& answers_;
  AnswerShare answer_share_;
  const Columns columns_;
  const RowNaming naming_;
  RecentChanges recent_;
  Doubts doubts_;
  std::vector<TableName> tables_;
  std::vector<TableName> base_tables_;
  MissCounter misses_;
  std::atomic<std::uint64_t> repairs_{0};
  std::atomic<Instant> inspected_at_{Instant()};

  mutable Mutex mutex_;  // also guards writes to the entries
  std::map<TableName, TableState> states_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<const Exactness> exactness_ ABSL_GUARDED_BY(mutex_);
  std::string vantage_ ABSL_GUARDED_BY(mutex_);   // from which its tables were last inspected
  bool trusted_ ABSL_GUARDED_BY(mutex_) = false;  // every change to its rows will be applied
  Instant lease_ ABSL_GUARDED_BY(mutex_) = Instant::min();
  Instant expiry_ ABSL_GUARDED_BY(mutex_);
  std::map<const Placement*, RegionIndex> region_indices_ ABSL_GUARDED_BY(mutex_);  // its own, and those that it joins
  std::uint64_t changes_ ABSL_GUARDED_BY(mutex_) = 0;
  std::uint64_t position_of_change_ ABSL_GUARDED_BY(mutex_) = 0;  // that is being applied, among the recent ones
  bool has_dependent_answers_ ABSL_GUARDED_BY(mutex_) = false;
  SeenOnce asked_once_ ABSL_GUARDED_BY(mutex_);
  LostTopics lost_topics_ ABSL_GUARDED_BY(mutex_);
  OpenFills fills_ ABSL_GUARDED_BY(mutex_);
};

inline RowHit ClassCache::find_key(std::span<const ValueView> key) const {
  const KeyParts& parts = entries_.key_parts();
  const std::uint64_t hash = parts.hash(key);
  const auto matches = [&](const Slot& slot) { return parts.are_in(slot.item<RowData>(), key); };
  RowHit hit = full_ && key_pinnable_.load(std::memory_order_relaxed) ? full_->find(hash, matches) : RowHit();
  if (!hit || (hit.row != nullptr && key_may_be_adjusted_ && !RowView(hit.row)->verbatim())) {
    const Slot slot = entries_.rows().find(hash, matches);
    if (!slot) {
      return {};
    }
    slot.touch();
    hit = slot.has(Slot::not_a_row) ? RowHit::absence(this) : RowHit::of(slot.item<RowData>());
  }
  return hit.row != nullptr || could_be_stored(key) ? hit : RowHit();
}

}  // namespace attune::detail
