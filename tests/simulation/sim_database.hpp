// A database of two small tables with a change log. It remembers every state that it was ever in, to judge reads by.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/coherence/direct_reader.hpp"
#include "tests/simulation/world.hpp"

namespace attune::test {

inline constexpr int table_count = 2;
inline constexpr int rows_per_table = 3;
inline constexpr int owner_count = 2;

TableName simulated_table(int table);

struct SimRow {
  int id = 0;
  int owner = 0;
  int stamp = 0;  // differs for each write; 0 while the row is absent
  friend bool operator==(const SimRow&, const SimRow&) = default;
};

struct SimQuery {
  int table = 0;
  bool by_owner = false;  // otherwise by id
  int value = 0;
  friend std::strong_ordering operator<=>(const SimQuery&, const SimQuery&) = default;
};

std::vector<SimQuery> queries_touched_by(const detail::Change& change);

class SimDatabase {
 public:
  SimDatabase(World& world, Mode mode, Dialect dialect);

  // Runs `action` in the database after a delay, and then what it returns in the caller after another.
  void call(SimProcess& caller, std::function<std::function<void()>()> action);

  std::vector<SimRow> answer(const SimQuery& query) const { return answer_in(history_.back().rows, query); }
  std::vector<SimRow> answer_in_copy(const SimQuery& query, std::size_t state) const {
    return answer_in(history_[state].rows, query);
  }
  std::string vantage() const { return "server " + std::to_string(epoch_); }
  detail::Change write_random_row() { return write(next_transaction_++, triggers_enabled_); }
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
  bool ever_answered(const SimQuery& query, const std::vector<SimRow>& rows, std::size_t since_state) const;

 private:
  using Tables = std::array<std::array<SimRow, rows_per_table>, table_count>;
  struct State {
    Time since = 0;
    Tables rows{};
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

  static std::vector<SimRow> answer_in(const Tables& tables, const SimQuery& query);
  detail::Change write(std::uint64_t transaction, bool logs);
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
  int epoch_ = 1;
  int schema_version_ = 1;
  bool triggers_enabled_ = true;
  int last_stamp_ = 0;
  int lock_ = 0;
  int last_lock_ = 0;
};

}  // namespace attune::test
