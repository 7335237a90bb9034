// Every row of a class, in memory. Threads may share it.
//
// A change only marks its key, so applying a batch never waits for the database. Whoever next needs the table, or a
// background thread, re-reads the marked keys; until then neither they nor the table as a whole answer anything.
// Those rows can be newer than the feed, so the keys that have changed since are read with them, in one snapshot. The
// table is then the database's at that instant.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <atomic>
#include <mutex>
#include <optional>
#include <shared_mutex>
#include <vector>

#include "core/cache/columns.hpp"
#include "core/cache/request.hpp"
#include "core/cache/slot_table.hpp"
#include "core/capture/change_log.hpp"
#include "core/coherence/clock.hpp"

namespace attune::detail {

// Where a FullTable gets its rows. Each read gives nothing if they may not be kept.
class FullTableSource {
 public:
  using Choose = FunctionRef<std::optional<Selection>(const LogBatch&)>;

  virtual ~FullTableSource() = default;
  virtual void note_position() = 0;  // of the feed, all of whose changes up to there have been marked
  virtual std::optional<std::vector<Row>> read_all(const Selection& selection) = 0;
  // In one snapshot, reads the log from that position and then the rows that `choose` asks for, if any.
  virtual std::optional<std::vector<Row>> read_changed(LogTail& log, Choose choose) = 0;
};

class FullTable {
 public:
  FullTable(const Placement& placement, const Columns& columns);
  FullTable(const FullTable&) = delete;
  FullTable& operator=(const FullTable&) = delete;
  ~FullTable();

  // Under a ReadGuard, for an undated class whose key compares exactly. `matches` tests a slot's key.
  template <class Matches>
  RowHit find(std::uint64_t hash, const Matches& matches) const {
    const std::uint64_t marked = marked_.load();
    if (rows_if_loaded() == nullptr) {
      return {};
    }
    const bool complete = refreshed_.load() == marked;
    if (const Slot slot = rows_.find(hash, matches)) [[likely]] {
      return slot.has(Slot::not_a_row) ? RowHit() : RowHit::of(slot.item<RowData>());
    }
    return complete && !is_filtered_ && marked_.load() == marked ? RowHit::absence(this) : RowHit();
  }
  // Every slot is marked `used`.
  const SlotTable<RowData>* rows_if_loaded() const { return loaded_.load() < reload_marked_.load() ? nullptr : &rows_; }

  void mark_key(const LoggedKey& key);
  void mark_all();

  bool is_current() const { return refreshed_.load() >= marked_.load(); }
  bool is_being_refreshed() const { return being_refreshed_.load(); }
  void want() { wanted_ = true; }  // from then on it is kept up to date in the background
  bool was_ever_wanted() const { return wanted_.load(); }
  bool needs_reload() const { return rows_if_loaded() == nullptr; }
  // Re-reads what was marked before the call. `held` is the load filter, as a selection has it. If another thread is
  // at it, `wait_until` is asked how long to wait. False if that time passed, or `source` gave nothing.
  bool refresh(const Filter& held, FullTableSource& source, FunctionRef<Instant()> wait_until);

  // The rows that meet the request's filter, in no order. Conditions on `indexable` attributes go through an
  // index. Nothing if `needs_verbatim` and loading has adjusted a row.
  std::optional<std::vector<Row>> select(const Request& request, const Shape& indexable, bool needs_verbatim);

  std::vector<Request> sample(std::size_t count, std::uint64_t seed) const;
  void collect_garbage();
  std::size_t entries() const;
  std::size_t bytes() const;

 private:
  using Bucket = absl::InlinedVector<const RowData*, 2>;
  struct RowIndex {
    Shape attributes;
    absl::flat_hash_map<std::uint64_t, Bucket> buckets;
  };
  using MarkedKeys = absl::flat_hash_map<std::uint64_t, absl::InlinedVector<Values, 1>>;

  std::uint64_t slot_hash(const RowData* row) const;
  std::vector<Slot> slots_of(std::span<const ValueView> key) const;
  void flag_changed(std::span<const ValueView> key);
  static bool is_findable(const LoggedKey& key);
  static void add_key(MarkedKeys& keys, std::uint64_t hash, const Values& key);
  void mark_again(const MarkedKeys& keys);
  bool reload(const Filter& held, FullTableSource& source, std::uint64_t marked);
  bool patch(const Filter& held, FullTableSource& source, const MarkedKeys& keys, std::uint64_t marked);
  std::optional<std::vector<Value>> keys_to_read(MarkedKeys keys, const LogBatch& ahead) const;
  bool replace_rows(std::span<const Value> keys, std::vector<Row>& rows);
  void fill_index(RowIndex& index, std::span<const Row> rows) const;
  void add_to_index(RowIndex& index, const RowData* row) const;
  void remove(const Slot& slot);
  const RowIndex* index_on(const Shape& attributes) const;
  void build_index(const Shape& attributes);
  void visit_equal(const Shape& attributes, std::span<const ValueView> values,
                   FunctionRef<void(const RowData*)> visit) const;

  // Marks are numbered. The table holds every change up to `refreshed_`, and was last loaded whole at `loaded_`.
  std::atomic<std::uint64_t> marked_{1};
  std::atomic<std::uint64_t> reload_marked_{1};
  std::atomic<std::uint64_t> refreshed_{0};
  std::atomic<std::uint64_t> loaded_{0};
  std::atomic<bool> wanted_{false};
  std::atomic<bool> being_refreshed_{false};
  const Placement& placement_;
  const Columns& columns_;
  const Class& mapped_;
  const Shape key_;
  const bool is_filtered_;
  const bool key_may_be_adjusted_;
  SlotTable<RowData> rows_;  // holds a reference to each; changed under both locks below, flagged under the second

  std::timed_mutex refreshing_;         // taken first
  mutable std::shared_mutex contents_;  // guards the indices and the counts
  mutable std::mutex marking_;          // taken last; guards the marked keys and the garbage
  LogTail log_;                         // under the first
  std::vector<RowIndex> indices_;
  std::size_t adjusted_rows_ = 0;
  std::size_t row_bytes_ = 0;
  MarkedKeys marked_keys_;
  Garbage garbage_;
};

}  // namespace attune::detail
