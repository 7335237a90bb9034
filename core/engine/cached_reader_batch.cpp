// How a CachedReader answers one level of a deep fetch: from the entries that it has, and one query for the others.
#include <algorithm>

#include "core/engine/cached_reader.hpp"
#include "core/query/evaluate.hpp"

namespace attune::detail {
namespace {

bool loads_unchanged(const ClassCache& cache, std::span<const std::size_t> attributes, std::span<const Value> key) {
  for (std::size_t i = 0; i < attributes.size(); ++i) {
    if (cache.columns().as_loaded(attributes[i], key[i]) != key[i]) {
      return false;
    }
  }
  return true;
}

}  // namespace

std::vector<RowList> CachedReader::select_each(const Placement& placement, const SelectionBatch& batch) {
  ClassCache& cache = directory_.cache_of(placement);
  const Request common = Request::of(placement.mapped(), batch.common);
  const auto joined = cache.is_enabled() && !batch.common.bypass_cache ? joined_tables(cache, common) : std::nullopt;
  if (!joined) {
    spoil();
    cache.count_miss();
    return direct_.select_each(placement, batch);
  }
  cache.expire(coarse_now());
  const auto exactness = cache.exactness();
  // Rows from one query are shared out by comparing them in memory, which an inexact column does not allow.
  const bool can_share_out = !exactness->known || exactness->covers(batch.attributes);
  Patience patience(placement.database());
  if (cache.full_table() != nullptr && !cache.full_table()->was_ever_wanted() &&
      placement.options().load_filter.empty() && cache.serves(coarse_now())) {
    refresh_full_table(cache, patience);
  }

  std::vector<RowList> lists(batch.keys.size());
  SelectionBatch missing{batch.attributes, {}, batch.common};
  std::vector<Request> requests;
  std::vector<RowList*> results;
  for (std::size_t i = 0; i < batch.keys.size(); ++i) {
    Request request = common.with(batch.attributes, batch.keys[i]);
    if (batch.keys.size() == 1 || !can_share_out || !loads_unchanged(cache, batch.attributes, batch.keys[i])) {
      lists[i] = answer(cache, request);
      continue;
    }
    if (draft_ != nullptr) {
      draft_->depend(cache, request, *joined);
    }
    if (auto rows = remembered(cache, request, patience)) {
      lists[i] = counted(cache, {std::move(*rows), true});
    } else {
      missing.keys.push_back(batch.keys[i]);
      requests.push_back(std::move(request));
      results.push_back(&lists[i]);
    }
  }
  if (!requests.empty()) {
    cache.count_miss();
    fill_together(cache, missing, requests, *joined, results);
  }
  return lists;
}

// An entry that another thread is filling is read again here, since that costs no query of its own.
void CachedReader::fill_together(ClassCache& cache, const SelectionBatch& missing, std::span<Request> requests,
                                 const JoinedTables& joined, std::span<RowList* const> results) {
  std::vector<ClassCache::Ticket> tickets;
  tickets.reserve(requests.size());
  try {
    for (Request& request : requests) {
      tickets.push_back(cache.begin_fill(std::move(request), joined, ClassCache::never_join));
    }
    const bool is_exact = cache.exactness()->covers(missing.attributes);
    FillReader reader(directory_, direct_, cache);
    std::vector<RowList> lists = reader.select_each(cache.placement(), missing);
    const ClassCache::Origin origin = is_exact ? reader.origin() : ClassCache::Origin::unsure;
    if (origin == ClassCache::Origin::unsure) {
      spoil();
    }
    for (std::size_t i = 0; i < tickets.size(); ++i) {
      cache.finish(*tickets[i].fill, lists[i], origin);
      *results[i] = std::move(lists[i]);
    }
  } catch (...) {
    for (const ClassCache::Ticket& ticket : tickets) {
      cache.fail(*ticket.fill, error_to_share());
    }
    throw;
  }
}

}  // namespace attune::detail
