#include "core/engine/hits.hpp"

#include <array>

namespace attune::detail {
namespace {

ClassCache* serving_cache(const CacheDirectory& directory, const Class& mapped, const ValueView& source) {
  ClassCache* cache = mapped.source ? directory.sourced(mapped.index, source) : directory.unsourced(mapped.index);
  return cache != nullptr && cache->serves(coarse_now()) ? cache : nullptr;
}

// One date on one axis, as a test of rows.
struct Moment {
  std::uint32_t from = 0;
  std::uint32_t to = 0;
  std::int64_t at = 0;
  bool is_infinity = false;
  bool to_inclusive = false;

  bool within(const RowData* row) const {
    const auto end = row->load<std::int64_t>(to);
    if (is_infinity) {
      return end == at;
    }
    const auto start = row->load<std::int64_t>(from);
    return to_inclusive ? start < at && at <= end : start <= at && at < end;
  }
};

RowHit version_hit(const Placement& placement, const RowList& versions, AsOf& dates) {
  const Class& mapped = placement.mapped();
  std::array<Moment, 2> moments{};
  AsOf filled = dates;
  for (std::size_t i = 0; i < mapped.axes.size(); ++i) {
    const Axis& axis = mapped.axes[i];
    std::optional<Timestamp>& date = axis.processing ? filled.processing : filled.business;
    const Attribute& from = mapped.attributes[axis.from];
    date = date ? date : placement.default_date(axis);
    // Where loading converts the dates, the evaluator has to compare them.
    if (!date || (axis.processing ? dates.all_processing : dates.all_business) || from.whole_milliseconds ||
        !placement.holds_utc(from)) {
      return std::nullopt;
    }
    moments.at(i) = {from.field.offset, mapped.attributes[axis.to].field.offset, date->time_since_epoch().count(),
                     *date == placement.infinity(axis), axis.to_inclusive};
  }
  const RowData* found = nullptr;
  for (const Row& row : versions) {
    if (moments[0].within(row.data()) && (mapped.axes.size() == 1 || moments[1].within(row.data()))) {
      if (found != nullptr) {
        return std::nullopt;  // overlapping history, which the general path reports
      }
      found = row.data();
    }
  }
  dates = filled;
  return found;
}

}  // namespace

RowHit hit_by_key(const CacheDirectory& directory, const ThreadRecord& thread, const Class& mapped, KeyView key,
                  AsOf& dates) {
  if (key.size() != mapped.identity.size() || mapped.key.empty()) {
    return std::nullopt;
  }
  ClassCache* cache = serving_cache(directory, mapped, key.front());
  if (cache == nullptr) {
    return std::nullopt;
  }
  key = key.last(mapped.key.size());
  RowHit hit;
  if (!mapped.is_dated()) {
    hit = cache->find_key(key);
  } else if (const RowList* versions = cache->find_result(mapped.key, key)) {
    hit = version_hit(cache->placement(), *versions, dates);
  }
  if (hit) {
    cache->count_hit(thread);
  }
  return hit;
}

const RowList* hit_by_values(const CacheDirectory& directory, const ThreadRecord& thread, const Class& mapped,
                             const ValueView& source, std::span<const std::size_t> attributes,
                             std::span<const ValueView> values) {
  ClassCache* cache = mapped.is_dated() ? nullptr : serving_cache(directory, mapped, source);
  const RowList* rows = cache != nullptr ? cache->find_result(attributes, values) : nullptr;
  if (rows != nullptr) {
    cache->count_hit(thread);
  }
  return rows;
}

}  // namespace attune::detail
