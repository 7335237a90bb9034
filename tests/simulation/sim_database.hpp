// A database of three small tables with a change log. It remembers every state that it was ever in, to judge reads by.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/coherence/direct_reader.hpp"
#include "tests/simulation/sim_tables.hpp"
#include "tests/simulation/world.hpp"

namespace attune::test {

class SimDatabase {
 public:
  SimDatabase(World& world, Mode mode, Dialect dialect);

  // Runs `action` in the database after a delay, and then what it returns in the caller after another.
  void call(SimProcess& caller, std::function<std::function<void()>()> action);
  Time delay_for(const SimProcess& caller);  // one way

  const SimTables& rows_at(std::size_t state) const { return history_[state].rows; }
  std::string vantage() const { return "server " + std::to_string(epoch_); }
  SimRow new_version_of(int id) {
    return {id, static_cast<int>(world_.below(owner_count)), ++writes_ * 389 % stamp_limit};
  }
  int any_table() { return world_.one_in(2) ? main_table : 1 + static_cast<int>(world_.below(table_count - 1)); }
  void write_random_rows() { commit(with_random_writes()); }
  void commit(const SimTables& rows) { write(rows, next_transaction_++, triggers_enabled_); }
  detail::LogBatch read_log(const detail::ReadRequest& request) const;
  std::vector<detail::TableState> inspect(const std::vector<TableName>& tables) const;
  const detail::CaptureSettings& settings() const { return settings_; }

  // Locks are numbered. 0 if another has it.
  int try_lock();
  bool holds(int lock) const { return lock == lock_; }
  void break_lock() { lock_ = 0; }

  void prune();
  void toggle_triggers();
  void enable_triggers();
  void restore(bool in_place);  // which only SQLite can be
  void crash();

  // These do nothing on SQLite.
  void prepare_transaction();
  void commit_prepared();
  std::vector<std::uint64_t> prepared_transactions() const;

  // States are numbered in the order that they began.
  std::size_t current_state() const { return history_.size() - 1; }
  std::size_t state_at(Time when) const;
  std::size_t last_unlogged_state() const { return last_unlogged_state_; }

  bool leaves_out_old_values = false;  // of updates, which makes every dependency too narrow

 private:
  struct State {
    Time since = 0;
    SimTables rows{};
  };
  struct Entry {
    int nonce = 0;
    detail::Change change;
    std::size_t state = 0;
    std::uint64_t transaction = 0;
  };
  struct Prepared {
    std::uint64_t transaction = 0;
    bool has_entry = true;
  };

  SimTables with_random_writes();
  void write(const SimTables& rows, std::uint64_t transaction, bool logs);
  std::string position() const;
  std::string position_of(std::size_t id) const;
  std::optional<std::vector<std::size_t>> entries_after(const detail::LogCursor& cursor) const;  // none if it is lost

  World& world_;
  Dialect dialect_;
  detail::CaptureSettings settings_;
  std::vector<State> history_{{}};
  std::vector<Entry> log_{{}};  // an entry's id is its place
  std::size_t pruned_ = 0;
  std::uint64_t next_transaction_ = 1;
  std::vector<Prepared> prepared_;
  std::size_t last_unlogged_state_ = 0;
  int epoch_ = 1;
  int schema_version_ = 1;
  bool triggers_enabled_ = true;
  int writes_ = 0;
  int lock_ = 0;
  int last_lock_ = 0;
};

}  // namespace attune::test
