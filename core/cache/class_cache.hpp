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

  enum class Origin { database, full_table, unsure };  // rows that are `unsure` are handed on but not stored

  explicit ClassCache(const Placement& placement);

  const Placement& placement() const { return placement_; }
  const Columns& columns() const { return columns_; }
  FullTable* full_table() const { return full_.get(); }
  bool is_enabled() const { return placement_.options().cache != CacheType::none; }
  const std::vector<TableName>& tables() const { return tables_; }  // its own, and those under its view

  // Hits need a ReadGuard, and what they return lasts as long as that. The caller checks serves() first.
  bool serves(Instant now) const { return now < deadline_.load(); }
  // For an undated class: the row, null for a known absence, or nothing.
  std::optional<const RowData*> find_key(std::span<const ValueView> key) const;
  std::optional<const RowData*> find_integer(std::int64_t key) const {
    return find_slot(hash_integer(0, first_key_, key),
                     [&](const Slot& slot) { return has_integer(slot.item<RowData>(), first_key_field_, key); });
  }
  const RowList* find_result(std::span<const std::size_t> attributes, std::span<const ValueView> values) const {
    return rows_in(entries_.find_result(hash_values(attributes, values), attributes, values, {}));
  }
  void count_hit(const ThreadRecord& thread) { hits_.add(thread); }
  void count_miss() { misses_.fetch_add(1, std::memory_order_relaxed); }

  // The same for any request, with its own guard and check of the deadline.
  std::optional<RowList> find(const Request& request, Instant now) const;
  std::shared_ptr<const Exactness> exactness() const;

  // reset_table has to have described all that is `joined`.
  Ticket begin_fill(Request request, const JoinedTables& joined, Instant now);
  void finish(Fill& fill, RowList rows, Origin origin = Origin::database);
  void fail(Fill& fill, std::exception_ptr error);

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
  template <class Matches>
  std::optional<const RowData*> find_slot(std::uint64_t hash, const Matches& matches) const {
    if (full_ && key_pinnable_.load(std::memory_order_relaxed)) {
      const auto found = full_->find(hash, matches);
      if (found && (*found == nullptr || !key_may_be_adjusted_ || RowView(*found)->verbatim())) [[likely]] {
        return found;
      }
    }
    const Slot slot = entries_.rows().find(hash, matches);
    if (!slot) [[unlikely]] {
      return std::nullopt;
    }
    slot.touch();
    return slot.has(Slot::not_a_row) ? nullptr : slot.item<RowData>();
  }

  static const RowList* rows_in(const Slot& slot) {
    if (!slot) {
      return nullptr;
    }
    slot.touch();
    return &slot.item<CachedResult>()->rows;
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
  bool key_may_be_adjusted_ = false;
  std::size_t first_key_ = 0;
  Field first_key_field_;
  std::unique_ptr<FullTable> full_;
  const Placement& placement_;
  EntryStore entries_;
  HitCounter hits_;

  const Columns columns_;
  std::vector<TableName> tables_;
  std::vector<TableName> base_tables_;
  std::atomic<std::uint64_t> misses_{0};

  mutable std::mutex mutex_;  // guards the rest, and writes to the entries
  std::map<TableName, TableState> states_;
  std::shared_ptr<const Exactness> exactness_;
  bool trusted_ = false;  // every change to its rows will be applied
  Instant lease_ = Instant::min();
  Instant expiry_;
  std::vector<Shape> pinned_shapes_;  // of the entries and fills that depend on values
  std::uint64_t changes_ = 0;
  OpenFills fills_;
};

}  // namespace attune::detail
