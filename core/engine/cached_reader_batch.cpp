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
    cache.count_miss(batch.common.bypass_cache ? cause_of_going_past(cache) : MissCause::uncached);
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
  MissCause cause = MissCause::absent;
  for (std::size_t i = 0; i < batch.keys.size(); ++i) {
    Request request = common.with(batch.attributes, batch.keys[i]);
    if (batch.keys.size() == 1 || !can_share_out || !loads_unchanged(cache, batch.attributes, batch.keys[i])) {
      lists[i] = answer(cache, request);
      continue;
    }
    if (draft_ != nullptr) {
      draft_->depend(cache, request, *joined);
    }
    if (auto found = remembered_or_repaired(cache, request, patience)) {
      lists[i] = counted(cache, std::move(*found));
    } else {
      cause = std::max(cause, cause_for_draft());
      missing.keys.push_back(batch.keys[i]);
      requests.push_back(std::move(request));
      results.push_back(&lists[i]);
    }
  }
  if (!requests.empty()) {
    cache.count_miss(cause);
    fill_together(cache, missing, requests, *joined, results);
  }
  return lists;
}

// After a bulk write, a miss takes along others of its kind that were cached. One with little time goes alone.
std::optional<RowList> CachedReader::fill_with_doubted(ClassCache& cache, const Request& request) {
  FullTable* table = cache.full_table();
  if ((table != nullptr && !table->needs_long_read()) || CallLimits::deadline() != no_deadline ||
      CallLimits::holds_connection() || !cache.serves(coarse_now()) || !cache.exactness()->covers(request.attributes) ||
      !loads_unchanged(cache, request.attributes, request.values)) {
    return std::nullopt;
  }
  const Request common{.rest = request.rest, .rest_code = request.rest_code, .is_capped = request.is_capped};
  const std::optional<JoinedTables> joined = joined_tables(cache, common);
  SelectionBatch batch{{request.attributes.begin(), request.attributes.end()},
                       cache.doubts().take_batch(request),
                       request.rest ? *request.rest : Selection()};
  if (batch.keys.empty() || !joined) {
    return std::nullopt;
  }
  if (table != nullptr) {
    refresher_.request(cache);
  }
  // The history of a key that was not among them may be long, and a batch has no limit.
  const auto is_asked = [&](const std::vector<Value>& key) { return std::ranges::equal(key, request.values); };
  if (!request.is_capped && std::ranges::none_of(batch.keys, is_asked)) {
    batch.keys.emplace_back(request.values.begin(), request.values.end());
  }
  std::vector<Request> requests;
  std::vector<RowList> lists(batch.keys.size());
  std::vector<RowList*> results;
  for (const std::vector<Value>& key : batch.keys) {
    results.push_back(&lists[requests.size()]);
    requests.push_back(common.with(batch.attributes, key));
  }
  try {
    fill_together(cache, batch, requests, *joined, results);
  } catch (const Invalid&) {
    return std::nullopt;  // another's row cannot be read
  }
  const auto asked = std::ranges::find_if(batch.keys, is_asked);
  return asked != batch.keys.end() ? std::optional(lists[static_cast<std::size_t>(asked - batch.keys.begin())])
                                   : std::nullopt;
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
      if (Fill& fill = *tickets[i].fill; fill.may_be_repaired_later()) {
        cache.finish(fill, Basis{.rows = lists[i], .position = fill.position()}, origin);
      } else {
        cache.finish(fill, lists[i], origin);
      }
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
