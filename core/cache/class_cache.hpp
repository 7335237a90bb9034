// The cache of one class in one place. It does no I/O and is handed the time. Threads may share it.
//
// A hit loads the deadline before the entry, and a deadline is published after the invalidations that it vouches
// for. A fill is registered before its query, so an invalidation that its rows could have missed voids it.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "attune/monitoring.hpp"
#include "core/cache/columns.hpp"
#include "core/cache/entry_store.hpp"
#include "core/cache/fill.hpp"
#include "core/cache/full_table.hpp"
#include "core/cache/hit_counter.hpp"
#include "core/cache/version_picker.hpp"
#include "core/coherence/clock.hpp"

namespace attune::detail {

// What a request reads through joins.
struct JoinedTables {
  std::vector<TableName> tables;
  std::vector<TableName> views;  // over some of those tables; they log nothing, but may be redefined
};

class ClassCache {
 public:
  // What is known about comparing the class's attributes outside the database.
  struct Exactness {
    bool known = false;
    Shape inexact;
    Shape pinnable;  // watched, exact and not floating
    bool key_pinnable = false;

    bool covers(std::span<const std::size_t> attributes) const;
  };

  struct Ticket {
    std::shared_ptr<Fill> fill;
    bool leads = false;  // then the caller reads the rows and must call finish or fail; otherwise it waits
  };

  enum class Origin { database, full_table, unsure };  // rows that are `unsure` are neither stored nor shared

  explicit ClassCache(const Placement& placement);

  const Placement& placement() const { return placement_; }
  const Columns& columns() const { return columns_; }
  FullTable* full_table() const { return full_.get(); }
  bool is_enabled() const { return placement_.options().cache != CacheType::none; }
  const std::vector<TableName>& tables() const { return tables_; }  // its own, and those under its view

  // Hits need a ReadGuard, and what they return lasts as long as that. The caller checks serves() first.
  bool serves(Instant now) const { return now < deadline_.load(); }
  RowHit find_key(std::span<const ValueView> key) const;  // for an undated class
  const CachedResult* find_result(std::span<const std::size_t> attributes, std::span<const ValueView> values) const {
    return touched(entries_.find_result(hash_values(attributes, values), attributes, values, {}));
  }
  // These call no function, and leave to the two above whatever is absent or has not been read lately.
  const RowData* find_quickly(std::int64_t key) const {
    const SlotTable<RowData>* rows = !full_ ? &entries_.rows() : full_->rows_if_loaded();
    if (rows == nullptr || !finds_by_integer_.load(std::memory_order_relaxed)) [[unlikely]] {
      return nullptr;
    }
    return rows->find_used(hash_of_zero_ + static_cast<std::uint64_t>(key),
                           [&](const RowData* row) { return has_integer(row, first_key_field_, key); });
  }
  const CachedResult* find_result_quickly(LoneInteger lone) const {
    return entries_.results().find_used(hash_integer(0, lone.attribute, lone.value),
                                        [&](const CachedResult* result) { return result->lone == lone; });
  }
  const VersionPicker& versions() const { return versions_; }
  void count_hit(const ThreadRecord& thread) { hits_.add(thread); }
  void count_miss() { misses_.fetch_add(1, std::memory_order_relaxed); }

  // The same for any request, with its own guard and check of the deadline.
  std::optional<RowList> find(const Request& request, Instant now) const;
  std::shared_ptr<const Exactness> exactness() const;

  static constexpr Instant never_join = Instant::max();  // as `now`, for a caller that will read the rows itself
  // reset_table has to have described all that is `joined`.
  Ticket begin_fill(Request request, const JoinedTables& joined, Instant now);
  // Rows from a connection with another vantage are `unsure`. Ask after the fill has begun: a new one voids it.
  bool is_seen_from(const std::string& vantage) const;
  Instant inspected_at() const { return inspected_at_.load(); }  // the latest of any table that it hears of
  void finish(Fill& fill, const RowList& rows, Origin origin = Origin::database);
  void fail(Fill& fill, std::exception_ptr error);  // with none, those who wait read for themselves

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
    if (!slot) {
      return nullptr;
    }
    slot.touch();
    return slot.item<CachedResult>();
  }

  bool asks_for_one_row(const Request& request) const;
  void choose_topics(Fill& fill, const JoinedTables& joined);
  void store(const Fill& fill, const RowList& rows, Origin origin);
  void invalidate(std::uint64_t topic);
  void invalidate_row(const TableName& table, std::span<const LoggedValue> logged);
  void drop_locked();
  std::optional<std::string> obstacle() const;
  void learn_exactness();
  void publish_deadline();

  // What a hit reads.
  std::atomic<Instant> deadline_{Instant::min()};
  std::atomic<bool> key_pinnable_{false};
  std::atomic<bool> finds_by_integer_{false};  // the key is pinnable and one integer, and the class is undated
  bool key_may_be_adjusted_ = false;
  std::uint64_t hash_of_zero_ = 0;  // as the key
  Field first_key_field_;
  std::unique_ptr<FullTable> full_;
  const Placement& placement_;
  const VersionPicker versions_;
  EntryStore entries_;
  HitCounter hits_;

  const Columns columns_;
  std::vector<TableName> tables_;
  std::vector<TableName> base_tables_;
  std::atomic<std::uint64_t> misses_{0};
  std::atomic<Instant> inspected_at_{Instant()};

  mutable std::mutex mutex_;  // guards the rest, and writes to the entries
  std::map<TableName, TableState> states_;
  std::shared_ptr<const Exactness> exactness_;
  std::string vantage_;   // from which its tables were last inspected
  bool trusted_ = false;  // every change to its rows will be applied
  Instant lease_ = Instant::min();
  Instant expiry_;
  std::vector<Shape> pinned_shapes_;  // of the entries and fills that depend on values
  std::uint64_t changes_ = 0;
  OpenFills fills_;
};

}  // namespace attune::detail
