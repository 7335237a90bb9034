// The first of a read's two calls. These never block, take no lock and allocate nothing. Each runs under the caller's
// ReadGuard, checks the leases, and gives nothing where Engine::fetch has to answer. `now` is from after the read
// began.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "attune/query.hpp"
#include "core/cache/answers.hpp"
#include "core/engine/cache_directory.hpp"

namespace attune::detail {

// It counts nothing. A lease vouches only for an answer that had not ended when the lease was read, hence the order.
inline const Answer* fresh_answer(const Answers& answers, Instant now, Wanted wanted, CodeView code) {
  const Answer* answer = answers.find(wanted, code);
  if (answer == nullptr || (answer->home != nullptr && !answer->home->serves(now))) [[unlikely]] {
    return nullptr;
  }
  if (answer->has_more_to_check) {
    const auto serves = [&](const ClassCache* cache) { return cache->serves(now); };
    const auto is_current = [](const SourcesSeen& seen) { return seen.version->load() == seen.value; };
    if (!std::ranges::all_of(answer->other_caches, serves) || !std::ranges::all_of(answer->sources, is_current)) {
      return nullptr;
    }
  }
  return answer->ended.load() ? nullptr : answer;
}

inline const Answer* hit_by_code(const Answers& answers, const ThreadRecord& thread, Instant now, Wanted wanted,
                                 CodeView code) {
  const Answer* answer = fresh_answer(answers, now, wanted, code);
  if (answer == nullptr) [[unlikely]] {
    return nullptr;
  }
  if (!answer->used.load(std::memory_order_relaxed)) [[unlikely]] {
    answer->used.store(true, std::memory_order_relaxed);
  }
  if (answer->home != nullptr) [[likely]] {
    answer->home->count_hit(thread);
  }
  return answer;
}

// Rows are kept by their keys in any case, so a look-up by key needs no answer of its own, unless a default filter
// may hide the row.
struct KeyHit {
  ClassCache* cache = nullptr;
  RowHit hit;
};

// It counts nothing.
inline KeyHit fresh_key(const CacheDirectory& directory, Instant now, const Class& mapped, KeyView key, AsOf& dates) {
  if (key.size() != mapped.identity.size() || mapped.key.empty() || !mapped.default_filter.empty()) [[unlikely]] {
    return {};
  }
  ClassCache* cache =
      mapped.source ? directory.sourced(mapped.index, key.front(), now) : directory.unsourced(mapped.index);
  if (cache == nullptr || !cache->serves(now)) [[unlikely]] {
    return {};
  }
  const KeyView own_key = mapped.source ? key.last(mapped.key.size()) : key;
  if (!mapped.is_dated()) {
    return {cache, cache->find_key(own_key)};
  }
  const CachedResult* versions = cache->find_versions(own_key);
  return {cache, versions != nullptr ? cache->versions().pick(*versions, dates) : RowHit()};
}

// For after a miss, so it may block.
inline bool is_served_by_key(CacheDirectory& directory, const Class& mapped, KeyView key, AsOf dates) {
  if (mapped.source && key.size() == mapped.identity.size() && !key.front().is_null()) {
    directory.note_source(mapped, key.front());
  }
  const ReadGuard guard;
  return static_cast<bool>(fresh_key(directory, coarse_now(), mapped, key, dates).hit);
}

inline RowHit hit_by_key(const CacheDirectory& directory, const ThreadRecord& thread, Instant now, const Class& mapped,
                         KeyView key, AsOf& dates) {
  const KeyHit found = fresh_key(directory, now, mapped, key, dates);
  if (found.hit) [[likely]] {
    found.cache->count_hit(thread);
  }
  return found.hit;
}

// For an undated class whose key is one integer, and only for a row that is there and has been read lately.
inline const RowData* hit_by_integer(const CacheDirectory& directory, const ThreadRecord& thread, Instant now,
                                     std::size_t class_index, std::int64_t key) {
  ClassCache* cache = directory.unsourced(class_index);
  const RowData* row = cache != nullptr && cache->serves(now) ? cache->find_by_integer(key) : nullptr;
  if (row != nullptr) [[likely]] {
    cache->count_hit(thread);
  }
  return row;
}

}  // namespace attune::detail
