// The reads that take no lock and allocate nothing. Each runs under the caller's ReadGuard, checks the lease, and
// gives nothing where the general path has to answer.
#pragma once

#include <optional>

#include "attune/query.hpp"
#include "core/engine/cache_directory.hpp"

namespace attune::detail {

using RowHit = std::optional<const RowData*>;  // null is a known absence

inline RowHit hit_by_integer(const CacheDirectory& directory, const ThreadRecord& thread, std::size_t class_index,
                             std::int64_t key) {
  ClassCache* cache = directory.unsourced(class_index);
  if (cache == nullptr || !cache->serves(coarse_now())) [[unlikely]] {
    return std::nullopt;
  }
  const RowHit hit = cache->find_integer(key);
  if (hit) [[likely]] {
    cache->count_hit(thread);
  }
  return hit;
}

RowHit hit_by_key(const CacheDirectory& directory, const ThreadRecord& thread, const Class& mapped, KeyView key,
                  AsOf& dates);

// The rows of an undated class that have these values. `attributes` ascend.
const RowList* hit_by_values(const CacheDirectory& directory, const ThreadRecord& thread, const Class& mapped,
                             const ValueView& source, std::span<const std::size_t> attributes,
                             std::span<const ValueView> values);

}  // namespace attune::detail
