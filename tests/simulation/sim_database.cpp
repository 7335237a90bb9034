#include "tests/simulation/sim_database.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <iterator>

namespace attune::test {
namespace {

std::vector<detail::LoggedValue> logged(const SimRow& row) {
  if (row.stamp == 0) {
    return {};
  }
  return {{"ID", std::to_string(row.id)}, {"OWNER", std::to_string(row.owner)}, {"STAMP", std::to_string(row.stamp)}};
}

}  // namespace

SimDatabase::SimDatabase(World& world, Mode mode, Dialect dialect)
    : world_(world), dialect_(dialect), settings_{"simulated", mode, simulated_lease} {}

Time SimDatabase::delay_for(const SimProcess& caller) {
  return std::max<Time>(0, caller.cut_from_database_until - world_.now()) + world_.delay();
}

void SimDatabase::call(SimProcess& caller, std::function<std::function<void()>()> action) {
  caller.after(delay_for(caller), [this, &caller, action = std::move(action)] {
    auto reply = action();
    caller.after(delay_for(caller), std::move(reply));
  });
}

SimTables SimDatabase::with_random_writes() {
  SimTables rows = history_.back().rows;
  for (int writes = world_.one_in(3) ? 2 : 1; writes > 0; --writes) {
    const int table = any_table();
    const auto id = static_cast<int>(world_.below(rows_per_table));
    SimRow& row = rows[table][id];
    row = row.stamp != 0 && world_.one_in(5) ? SimRow() : new_version_of(id);
  }
  return rows;
}

void SimDatabase::write(const SimTables& rows, std::uint64_t transaction, bool logs) {
  const SimTables before = history_.back().rows;
  history_.push_back({world_.now(), rows});
  last_unlogged_state_ = logs ? last_unlogged_state_ : current_state();
  for (int table = 0; table < table_count; ++table) {
    for (int id = 0; id < rows_per_table; ++id) {
      if (rows[table][id] == before[table][id]) {
        continue;
      }
      detail::Change change{simulated_table(table), logged(before[table][id]), logged(rows[table][id])};
      if (leaves_out_old_values && !change.after.empty()) {
        change.before.clear();
      }
      if (logs) {
        log_.push_back({static_cast<int>(history_.size()), change, current_state(), transaction});
      }
      if (world_.traced()) {
        world_.note("database",
                    fmt::format("state {} gives row {} of {} the owner {} and the stamp {}", current_state(), id,
                                change.table.name, rows[table][id].owner, rows[table][id].stamp));
      }
    }
  }
}

// Spelt as the real ones are, so that the real `covers` can compare them.
std::string SimDatabase::position() const {
  return dialect_ == Dialect::sqlite
             ? position_of(log_.size() - 1)
             : "0:" + std::to_string(next_transaction_) + ":" + absl::StrJoin(prepared_transactions(), ",");
}

std::string SimDatabase::position_of(std::size_t id) const {
  return std::to_string(id) + "/" + std::to_string(log_[id].nonce);
}

std::optional<std::vector<std::size_t>> SimDatabase::entries_after(const detail::LogCursor& cursor) const {
  const bool sqlite = dialect_ == Dialect::sqlite;
  const std::size_t last_read = sqlite ? std::stoul(cursor.position) : 0;
  if (cursor.epoch != std::to_string(epoch_) ||
      (sqlite && (last_read >= log_.size() || cursor.position != position_of(last_read)))) {
    return std::nullopt;
  }
  // The log is in the order of the commits, so the unread entries are its last.
  std::vector<std::size_t> unread;
  for (std::size_t id = log_.size() - 1; id > last_read && !detail::has_finished(cursor, log_[id].transaction); --id) {
    unread.insert(unread.begin(), id);
  }
  return unread.empty() || unread.front() > pruned_ ? std::optional(unread) : std::nullopt;
}

detail::LogBatch SimDatabase::read_log(const detail::ReadRequest& request) const {
  detail::LogBatch batch{.to = {std::to_string(epoch_), position()}, .settings = settings_};
  for (const TableName& table : request.tables) {
    batch.fingerprints[table] = std::to_string(schema_version_);
  }
  const auto unread = request.from ? entries_after(*request.from) : std::nullopt;
  batch.lost = !unread;
  if (batch.lost) {
    batch.prepared = prepared_transactions();
  }
  for (const std::size_t id : unread.value_or(std::vector<std::size_t>())) {
    if (batch.fingerprints.contains(log_[id].change.table)) {
      batch.changes.push_back(log_[id].change);
    }
  }
  return batch;
}

std::vector<detail::TableState> SimDatabase::inspect(const std::vector<TableName>& tables) const {
  std::vector<detail::TableState> states;
  states.reserve(tables.size());
  for (const TableName& table : tables) {
    states.push_back({.table = table, .not_captured_because = triggers_enabled_ ? "" : "its triggers are disabled"});
  }
  return states;
}

int SimDatabase::try_lock() {
  if (lock_ != 0) {
    return 0;
  }
  lock_ = ++last_lock_;
  return lock_;
}

void SimDatabase::prune() { pruned_ = log_.size() - 1; }

void SimDatabase::toggle_triggers() {
  triggers_enabled_ = !triggers_enabled_;
  ++schema_version_;
}

void SimDatabase::enable_triggers() {
  if (!triggers_enabled_) {
    toggle_triggers();
  }
}

// Later entries reuse the ids. In place, only their nonces and the schema version tell.
void SimDatabase::restore(bool in_place) {
  log_.resize(log_.size() - world_.below(std::min<std::int64_t>(4, std::ssize(log_))));
  last_unlogged_state_ = current_state() + 1;
  pruned_ = std::min(pruned_, log_.size() - 1);
  history_.push_back({world_.now(), history_[log_.back().state].rows});
  if (in_place && dialect_ == Dialect::sqlite) {
    ++schema_version_;
  } else {
    crash();
  }
}

// A prepared transaction survives, but its entry in the unlogged log does not.
void SimDatabase::crash() {
  ++epoch_;
  break_lock();
  for (Prepared& prepared : prepared_) {
    prepared.has_entry = false;
  }
}

void SimDatabase::prepare_transaction() {
  if (dialect_ == Dialect::postgres) {
    prepared_.push_back({next_transaction_++});
  }
}

void SimDatabase::commit_prepared() {
  if (!prepared_.empty()) {
    const auto chosen = prepared_.begin() + world_.below(std::ssize(prepared_));
    world_.note("database", chosen->has_entry ? "commits a prepared transaction" : "commits one that lost its entry");
    write(with_random_writes(), chosen->transaction, chosen->has_entry && triggers_enabled_);
    prepared_.erase(chosen);
  }
}

std::vector<std::uint64_t> SimDatabase::prepared_transactions() const {
  std::vector<std::uint64_t> transactions;
  std::ranges::transform(prepared_, std::back_inserter(transactions), &Prepared::transaction);
  return transactions;
}

std::size_t SimDatabase::state_at(Time when) const {
  std::size_t state = current_state();
  while (state > 0 && history_[state].since > when) {
    --state;
  }
  return state;
}

}  // namespace attune::test
