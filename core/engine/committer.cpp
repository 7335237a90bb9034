#include "core/engine/committer.hpp"

#include <algorithm>
#include <iterator>
#include <set>
#include <utility>

#include "core/drivers/pipelined_commits.hpp"
#include "core/engine/cache_directory.hpp"
#include "core/engine/engine.hpp"
#include "core/topology/watched_tables.hpp"

namespace attune::detail {

void Announcement::tell_other_processes() const { database_->follower().committed(committed_by_); }

Committer::Committer(Engine& engine, const Placement& placement, Connection& connection)
    : database_(engine.directory().database_of(placement)), connection_(connection) {
  if (!database_.is_local() && database_.follower().has_log() && !database_.cache().tables()->empty()) {
    own_writes_.emplace(connection);
  }
}

void Committer::wrote(const Placement& placement, const Row& before, const Row& after, Extent extent) {
  constexpr std::size_t most_changes = 1000;
  if (written_.size() < most_changes) {
    written_.push_back({&placement, before, after, extent});
  } else {
    BulkWrite& bulk = bulk_writes_.try_emplace(&placement, placement).first->second;
    bulk.add(before);
    bulk.add(after);
  }
}

void Committer::wrote_unknown_rows() { unknown_rows_ = true; }

std::vector<TableName> Committer::plainly_written() const {
  if (!is_account_exact_ || unknown_rows_ || !bulk_writes_.empty()) {
    return {};
  }
  std::set<TableName> tables;
  const Placement* checked = nullptr;
  for (const auto& [placement, before, after, extent] : written_) {
    if ((before && !before.verbatim()) || (after && !after.verbatim()) ||
        !placement->known_columns().keeps_watched_as_given()) {
      return {};
    }
    if (std::exchange(checked, placement) != placement) {
      std::ranges::move(own_tables(*placement), std::inserter(tables, tables.end()));
    }
  }
  const auto spreads = [&](const TableName& table) { return database_.cache().writes_may_spread(table); };
  return std::ranges::any_of(tables, spreads) ? std::vector<TableName>() : std::vector(tables.begin(), tables.end());
}

Announcement Committer::commit(std::span<const Statement> last) {
  DatabaseCache& cache = database_.cache();
  const auto tables = cache.tables();
  std::optional<std::vector<Change>> logged;
  try {
    if (own_writes_) {
      const std::vector<TableName> plain = plainly_written();
      logged = own_writes_->commit(last, *tables, plain);
      if (own_writes_->found_one_not_plain()) {
        cache.note_spreading(plain);
      }
    } else {
      commit_after(connection_, last);
    }
  } catch (const InDoubt&) {
    cache.drop_all(!database_.is_local());
    throw;
  }
  // A table that came to be cached meanwhile was not asked about.
  return settle(tables == cache.tables() ? std::move(logged) : std::nullopt);
}

void Committer::prepare(const PartName& name) {
  mark_ = own_writes_ ? mark_own_writes(connection_) : "";
  prepare_part(connection_, name);
}

Announcement Committer::committed_prepared(Connection* by) {
  const auto tables = database_.cache().tables();
  auto logged = by != nullptr && !mark_.empty() ? read_own_writes(*by, mark_, *tables) : std::nullopt;
  return settle(tables == database_.cache().tables() ? std::move(logged) : std::nullopt);
}

Announcement Committer::settle(const std::optional<std::vector<Change>>& logged) {
  DatabaseCache& cache = database_.cache();
  const Instant committed_by = std::chrono::steady_clock::now();
  if (database_.is_local()) {
    invalidate_locally();
  } else if (logged) {
    cache.apply_changes(*logged, true);
    cache.apply_changes(own_account(*logged), true);
  } else {
    cache.drop_all(true);
  }
  return {database_, committed_by};
}

void Committer::invalidate_locally() {
  DatabaseCache& cache = database_.cache();
  const std::vector<Change> changes = own_account({});
  const auto spreads = [&](const Change& change) { return cache.writes_may_spread(change.table); };
  if (unknown_rows_ || std::ranges::any_of(changes, spreads)) {
    cache.drop_all(false);
  } else {
    cache.apply_changes(changes, false);
  }
}

std::vector<Change> Committer::own_account(std::span<const Change> logged) const {
  std::set<TableName> in_log;
  for (const Change& change : logged) {
    in_log.insert(change.table);
  }
  std::vector<Change> changes;
  const Placement* covered = nullptr;
  for (const auto& [placement, before, after, extent] : written_) {
    if (placement == covered ||
        std::ranges::all_of(own_tables(*placement), [&](const TableName& table) { return in_log.contains(table); })) {
      covered = placement;
    } else {
      std::ranges::move(changes_between(*placement, before, after, extent), std::back_inserter(changes));
    }
  }
  for (const auto& [placement, bulk] : bulk_writes_) {
    std::ranges::move(bulk.changes(), std::back_inserter(changes));
  }
  std::erase_if(changes, [&](const Change& change) { return in_log.contains(change.table); });
  return changes;
}

}  // namespace attune::detail
