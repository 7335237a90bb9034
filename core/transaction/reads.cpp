#include "core/transaction/reads.hpp"

#include <algorithm>

#include "core/drivers/session_variable.hpp"
#include "core/engine/engine.hpp"
#include "core/query/select.hpp"
#include "core/sql/sql_fragments.hpp"
#include "core/transaction/objects/loading.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune::detail {

bool Reads::uses_cache_for_keys(const Storage& storage) const {
  const bool allowed =
      work_.options().optimistic || !storage.mapped.transactional || storage.placement.options().read_only;
  return allowed && !work_.wrote_unseen_rows();
}

bool Reads::uses_cache(const Storage& storage) const {
  return uses_cache_for_keys(storage) && !work_.has_written(storage);
}

RowList Reads::from_database(const Placement& placement, const Selection& selection) {
  Link& link = work_.links().for_reading(placement);
  work_.engine().count_database_read();
  const RowList rows(select_rows(link, placement, selection));
  note_seen(placement, rows);
  return rows;
}

// Nothing if the cache could answer only by making a transaction that holds a connection wait for a second.
template <class Read>
auto Reads::through_cache(const Placement& placement, const Read& read) {
  using Result = std::optional<decltype(read(work_.engine().cached_reader()))>;
  const CallLimits limits = work_.links().limits_for(placement);
  const BoundCall bound(work_.attempt().binding.get());
  try {
    return Result(read(work_.engine().cached_reader()));
  } catch (const WouldWait&) {
    return Result();
  }
}

RowList Reads::from_cache(const Placement& placement, const Selection& selection) {
  const auto rows = through_cache(placement, [&](Reader& cache) { return cache.select(placement, selection); });
  if (!rows) {
    return from_database(placement, selection);
  }
  note_seen(placement, *rows);
  return *rows;
}

// Where reads are not stable, the rows may be newer than what the transaction has of them.
RowList Reads::locking(const Placement& placement, Selection selection) {
  const Class& mapped = placement.mapped();
  if (work_.options().read_only) {
    throw Invalid("cannot lock rows of " + mapped.name + " in a read-only transaction");
  }
  work_.links().claim(placement);
  work_.flush();
  selection.with_lazy = true;
  RowList rows;
  try {
    rows = from_database(placement, selection);
  } catch (const Conflict& conflict) {
    if (selection.lock.if_taken != RowLock::IfTaken::fail || conflict.details().sqlstate != "55P03" ||
        placement.dialect() != Dialect::postgres) {
      throw;
    }
    work_.links().for_reading(placement).fail_instead(
        Conflict(conflict.what(), Conflict::Retry::useless, conflict.details()));
  }
  if (!work_.reads_are_stable()) {
    forget_results();
    if (!mapped.is_dated()) {
      std::ranges::for_each(rows, [&](const Row& row) { take_as_stored(work_, row); });
    }
  }
  return rows;
}

RowList Reads::by_key(const Storage& root, const ObjectKey& key, const Selection& selection) {
  const LiveObject* live = work_.objects().find(key);
  if (uses_cache_for_keys(root) && (live == nullptr || !live->changed)) {
    return from_cache(root.placement, selection);
  }
  if (const auto rows = work_.reads_are_stable() ? seen(key) : std::span<const Row>(); !rows.empty()) {
    return RowList({rows.front()});
  }
  return from_database(root.placement, selection);
}

void Reads::note_seen(const Placement& placement, const RowList& rows) {
  const Class& mapped = placement.mapped();
  if (!rows.empty() && mapped.transactional && !work_.options().read_only &&
      (!mapped.is_dated() || work_.options().optimistic)) {
    seen_lists_.emplace_back(&placement, rows);
  }
}

std::span<const Row> Reads::seen(const ObjectKey& key) {
  for (; seen_indexed_ < seen_lists_.size(); ++seen_indexed_) {
    const auto& [placement, rows] = seen_lists_[seen_indexed_];
    for (const Row& row : rows) {
      const Storage& storage = work_.storage(placement->topology().beside(*placement, work_.model().class_of(row)));
      Versions& versions = seen_[object_key(storage, row)];
      if (versions.empty() || storage.mapped.is_dated()) {
        versions.push_back(row);
      }
    }
  }
  const auto found = seen_.find(key);
  return found == seen_.end() ? std::span<const Row>() : found->second;
}

void Reads::forget_seen(std::size_t after_count) {
  seen_lists_.resize(std::min(after_count, seen_lists_.size()));
  seen_indexed_ = 0;
  seen_.clear();
}

void Reads::forget_results() {
  if (!results_.empty()) {
    results_.clear();
  }
}

const RowList* Reads::remembered(const Asked& asked) const {
  const auto found = results_.find(asked);
  return found == results_.end() ? nullptr : &found->second;
}

std::vector<const Storage*> Reads::storages_read(const Placement& placement, const Selection& selection) const {
  std::vector<const Storage*> storages{&work_.storage(placement)};
  for (const JoinRead& join : joins_of(placement, selection)) {
    storages.push_back(&work_.storage(*join.far));
  }
  return storages;
}

Topology& Reads::Front::topology() { return reads_.work_.engine().topology(); }

bool Reads::Front::goes_to_cache(const Placement& placement, const Selection& selection) const {
  reads_.work_.require_usable();
  return use_ == Use::program && !selection.bypass_cache && !has_sql(selection) &&
         reads_.uses_cache(reads_.work_.storage(placement)) &&
         std::ranges::all_of(reads_.storages_read(placement, selection),
                             [&](const Storage* storage) { return reads_.uses_cache(*storage); });
}

RowList Reads::Front::select(const Placement& placement, const Selection& selection) {
  if (selection.lock) {
    reads_.work_.require_usable();
    return reads_.locking(placement, selection);
  }
  if (needs_lazy(placement) && !selection.with_lazy) {
    Selection whole = selection;
    whole.with_lazy = whole.bypass_cache = true;
    return select(placement, whole);
  }
  if (!in_batch_ && goes_to_cache(placement, selection)) {
    return reads_.from_cache(placement, selection);
  }
  const bool remembers = !in_batch_ && !selection.bypass_cache && !has_sql(selection);
  Asked asked{&placement, remembers ? Request::of(placement.mapped(), selection) : Request()};
  if (const RowList* known = remembers ? reads_.remembered(asked) : nullptr) {
    return *known;
  }
  UnitOfWork& work = reads_.work_;
  const auto has_pending = [&](const Storage* storage) { return work.has_pending(*storage); };
  if (work.has_pending() &&
      (has_sql(selection) || std::ranges::any_of(reads_.storages_read(placement, selection), has_pending))) {
    work.flush_for_reading();
  }
  const RowList rows = reads_.from_database(placement, selection);
  if (remembers) {
    reads_.results_.emplace(std::move(asked), rows);
  }
  return rows;
}

std::vector<RowList> Reads::Front::select_each(const Placement& placement, const SelectionBatch& batch) {
  if (goes_to_cache(placement, batch.common)) {
    if (auto lists =
            reads_.through_cache(placement, [&](Reader& cache) { return cache.select_each(placement, batch); })) {
      std::ranges::for_each(*lists, [&](const RowList& rows) { reads_.note_seen(placement, rows); });
      return std::move(*lists);
    }
  }
  const Request common = Request::of(placement.mapped(), batch.common);
  std::vector<RowList> lists(batch.keys.size());
  SelectionBatch missing{.attributes = batch.attributes, .common = batch.common};
  std::vector<std::size_t> places;
  for (std::size_t at = 0; at < batch.keys.size(); ++at) {
    const bool may_be_known = !batch.common.bypass_cache && !needs_lazy(placement) && !reads_.results_.empty();
    if (const RowList* known =
            may_be_known ? reads_.remembered({&placement, common.with(batch.attributes, batch.keys[at])}) : nullptr) {
      lists[at] = *known;
    } else {
      missing.keys.push_back(batch.keys[at]);
      places.push_back(at);
    }
  }
  Front once(reads_, use_);
  once.in_batch_ = true;
  const std::vector<RowList> found =
      places.empty() ? std::vector<RowList>() : once.Reader::select_each(placement, missing);
  for (std::size_t at = 0; at < found.size(); ++at) {
    lists[places[at]] = found[at];
    reads_.results_.insert_or_assign({&placement, common.with(batch.attributes, missing.keys[at])}, found[at]);
  }
  return lists;
}

std::optional<RowList> Reads::Front::select_from_memory(const Placement& placement, const Selection& selection) {
  if (goes_to_cache(placement, selection)) {
    const auto from_memory = [&](Reader& cache) { return cache.select_from_memory(placement, selection); };
    return reads_.through_cache(placement, from_memory).value_or(std::nullopt);
  }
  return std::nullopt;
}

ConnectionHandle Reads::Front::connection(const Placement& placement) {
  // What the statement will join is not known here.
  reads_.work_.flush_for_reading();
  reads_.work_.engine().count_database_read();
  return reads_.work_.links().lend(placement);
}

}  // namespace attune::detail
