// Every row of a class, in memory. Threads may share it.
//
// A change only marks its row, so applying a batch never waits for the database. Whoever next needs the table, or a
// background thread, reads the marked rows as a patch; until then nothing is answered that they could be
// part of.
#pragma once

#include <atomic>
#include <condition_variable>
#include <list>
#include <mutex>
#include <optional>
#include <shared_mutex>
#include <vector>

#include "core/cache/exactness.hpp"
#include "core/cache/repair.hpp"
#include "core/cache/request.hpp"
#include "core/cache/slot_table.hpp"
#include "core/cache/table_indices.hpp"
#include "core/cache/tally.hpp"
#include "core/coherence/clock.hpp"

namespace attune::detail {

class FullTable {
 public:
  FullTable(const Placement& placement, const Columns& columns, const RowNaming& naming);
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
      slot.touch();
      return slot.has(Slot::not_a_row) ? RowHit() : RowHit::of(slot.item<RowData>());
    }
    return complete && !is_filtered_ && marked_.load() == marked ? RowHit::absence(this) : RowHit();
  }
  const SlotTable<RowData>* rows_if_loaded() const { return loaded_.load() < reload_marked_.load() ? nullptr : &rows_; }

  void mark(const RowName& name);
  void mark_sources(const RowNames& sources);
  void mark_all();
  std::vector<Row> rows_found_by_key(std::size_t most, RowTest is_wanted) const;  // since they were loaded

  bool is_current() const { return refreshed_.load() >= marked_.load(); }
  // How the rows that are yet to be read bear on a request. A row keeps its key, so one with another is nothing to it.
  enum class Backlog { elsewhere, small, large };
  Backlog backlog_for(const Request& request) const;
  bool is_worth_waiting_for() const { return work_.load() == Work::brief; }
  void want() { wanted_ = true; }  // from then on it is kept up to date in the background
  bool was_ever_wanted() const { return wanted_.load(); }
  bool needs_reload() const { return rows_if_loaded() == nullptr; }
  bool needs_long_read() const { return needs_reload() || refreshed_.load() < source_marked_.load(); }

  // A reader neither makes nor waits for a reload or a long patch. The first load is not one.
  enum class Caller { reader, background };
  // Reads what was marked before the call. `held` is the load filter, as a selection has it. If another thread is at
  // it, `wait_until` is asked how long to wait. False if the table is still not current.
  bool refresh(const Filter& held, SnapshotSource& source, Caller caller, FunctionRef<Instant()> wait_until);

  struct Search {
    const Selection& selection;
    const Shape& attributes;  // that it reads, all of which compare exactly
    bool needs_verbatim = false;
  };
  // These give nothing if it `needs_verbatim` and loading has adjusted a row.
  std::optional<Basis> select(const Search& search);
  std::optional<Basis> repair(const Search& search, const Basis& earlier) const;
  // Nothing for a few rows either, which are as soon counted.
  std::optional<std::vector<Tuple>> tally(const Search& search, const TupleSelection& selection);

  std::vector<Request> sample(std::size_t count, std::uint64_t seed) const;
  void collect_garbage();
  std::size_t entries() const;
  std::size_t bytes() const;

 private:
  enum class Work { none, brief, lengthy };
  struct Scans {
    absl::InlinedVector<TableIndices::Choice, 1> choices;
    bool is_of_all_rows = false;
    std::size_t cost = 0;
  };

  std::uint64_t slot_hash(const RowData* row) const;
  void flag_changed(SlotTable<RowData>& table, const RowName& name) const;
  bool begin_work(Caller caller, std::uint64_t needed, FunctionRef<Instant()> wait_until);
  Work work_to_do() const;
  void do_work(const Filter& held, SnapshotSource& source);
  void mark_again(const RowNames& names);
  bool reload(const Filter& held, SnapshotSource& source, std::uint64_t marked);
  bool patch(const Filter& held, SnapshotSource& source, RowNames names);
  std::optional<RowNames> names_to_read(RowNames names, const LogBatch& ahead) const;
  void replace_rows(Patch patch);
  void account(const RowData* row, int sign);

  std::vector<const RowData*> all_rows() const;
  Scans choose_scans(const Regions& regions, const Selection& selection) const;
  Scans prepare_scans(std::shared_lock<std::shared_mutex>& lock, const Regions& regions, const Selection& selection);

  // Marks are numbered. The table holds every change up to `refreshed_`, and was last loaded whole at `loaded_`.
  std::atomic<std::uint64_t> marked_{1};
  std::atomic<std::uint64_t> reload_marked_{1};
  std::atomic<std::uint64_t> source_marked_{0};
  std::atomic<std::uint64_t> refreshed_{0};
  std::atomic<std::uint64_t> loaded_{0};
  std::atomic<bool> wanted_{false};
  const Placement& placement_;
  const Columns& columns_;
  const RowNaming& naming_;
  const Class& mapped_;
  const bool is_filtered_;
  const bool key_may_be_adjusted_;
  SlotTable<RowData> rows_;  // holds a reference to each; changed under both locks below, flagged under the second

  std::mutex working_;  // guards changes to `work_`; one thread at a time has work, and the log with it
  std::condition_variable work_changed_;
  std::atomic<Work> work_{Work::none};
  LogTail log_;

  mutable std::shared_mutex contents_;  // guards these
  TableIndices indices_;
  std::list<Tally> tallies_;  // the last used first
  PatchChain patches_;        // its positions count patches and reloads
  std::size_t adjusted_rows_ = 0;
  std::size_t row_bytes_ = 0;
  mutable std::mutex listing_tallies_;  // lets those who only share `contents_` add to that list and reorder it

  mutable std::mutex marking_;  // taken last; guards these
  RowNames marked_names_;
  const RowNames* names_in_work_ = nullptr;
  Garbage garbage_;
};

}  // namespace attune::detail
