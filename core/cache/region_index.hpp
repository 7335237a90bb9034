// Gives topics to regions of one placement's rows, and tells which of them a logged row lies in. That costs a search
// for each set of attributes that the regions use, however many there are. Its cache's lock guards it.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "attune/function_ref.hpp"
#include "core/cache/exactness.hpp"
#include "core/cache/regions.hpp"
#include "core/cache/topic_index.hpp"

namespace attune::detail {

class RegionIndex {
 public:
  RegionIndex(const Placement& placement, const std::map<TableName, TableState>& states);

  const Exactness& exactness() const { return exactness_; }
  bool follows(const TableName& table) const { return columns_.is_own(table); }

  // Whatever depends on one of the regions has this topic too.
  std::uint64_t topic_of_all() const { return salt_; }
  void add(const Regions& regions, Topics& topics);
  // Whatever depends on rows that hold their source has this topic too. `source` is null where it may be any.
  std::uint64_t topic_of_source(const Value* source) const;

  // It forgets the intervals that it names. False if the change could be in any region, and then this is of no more
  // use.
  bool add_topics_of(const Change& change, std::vector<std::uint64_t>& topics);

  // Forgets the intervals of evicted results, once they could be half of all.
  void sweep(FunctionRef<bool(std::uint64_t)> has_dependents);

 private:
  // What some regions look at.
  struct Probe {
    Shape attributes;
    std::optional<std::size_t> ranged;
    friend bool operator==(const Probe&, const Probe&) = default;
  };

  std::uint64_t topic_of(const Probe& probe, const Values& values) const;
  std::uint64_t add(const Region& region);
  bool add_topics_of(const TableName& table, std::span<const LoggedValue> logged, std::vector<std::uint64_t>& topics);

  const Placement& placement_;
  const Columns columns_;
  const std::vector<TableName> tables_;
  const Exactness exactness_;
  const std::uint64_t salt_;
  std::vector<Probe> probes_;
  absl::flat_hash_map<std::uint64_t, IntervalTree> intervals_;  // by the topic of their probe and values
  std::size_t interval_count_ = 0;
  std::size_t sweep_at_ = 0;
};

}  // namespace attune::detail
