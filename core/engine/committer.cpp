#include "core/engine/committer.hpp"

#include <algorithm>

#include "core/capture/change_log.hpp"
#include "core/engine/cache_directory.hpp"
#include "core/engine/engine.hpp"
#include "core/engine/row_changes.hpp"
#include "core/topology/watched_tables.hpp"

namespace attune::detail {

Committer::Committer(Engine& engine, const Placement& placement, Connection& connection)
    : database_(engine.directory().database_of(placement)), connection_(connection) {
  if (!database_.is_local() && database_.follower().has_log() && !database_.cache().tables()->empty()) {
    mark_ = mark_own_writes(connection);
  }
}

void Committer::wrote(const Placement& placement, const Row& before, const Row& after) {
  constexpr std::size_t most_changes = 1000;
  if (changes_.size() < most_changes) {
    std::ranges::move(changes_between(placement, before, after), std::back_inserter(changes_));
  } else if (!whole_placements_.contains(&placement)) {
    whole_placements_.insert(&placement);
    for (TableName& table : own_tables(placement)) {
      changes_.push_back({std::move(table)});
    }
  }
}

void Committer::wrote_unknown_rows() { unknown_rows_ = true; }

void Committer::commit() {
  try {
    connection_.commit();
  } catch (const InDoubt&) {
    database_.cache().drop_all(!database_.is_local());
    throw;
  }
  const Instant committed_by = std::chrono::steady_clock::now();
  invalidate();
  database_.follower().committed(committed_by);
}

void Committer::invalidate() {
  DatabaseCache& cache = database_.cache();
  if (database_.is_local()) {
    const auto spreads = [&](const Change& change) { return cache.writes_may_spread(change.table); };
    if (unknown_rows_ || std::ranges::any_of(changes_, spreads)) {
      cache.drop_all(false);
    } else {
      cache.apply_changes(changes_, false);
    }
    return;
  }
  std::optional<std::vector<Change>> logged;
  try {
    logged = mark_.empty() ? std::nullopt : read_own_writes(connection_, mark_, *cache.tables());
  } catch (const Error&) {
    logged.reset();  // the commit stands, and the doubt is only about what it changed
  }
  if (!logged) {
    cache.drop_all(true);
    return;
  }
  cache.apply_changes(*logged, true);
  // The log is the finer of the two, so the transaction's own account counts only for tables that it is silent on.
  std::set<TableName> in_log;
  for (const Change& change : *logged) {
    in_log.insert(change.table);
  }
  std::erase_if(changes_, [&](const Change& change) { return in_log.contains(change.table); });
  cache.apply_changes(changes_, true);
}

}  // namespace attune::detail
