// The log entries that a write makes, worked out from its rows.
#pragma once

#include <vector>

#include "core/capture/change.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

enum class Extent { these_rows, all_versions };  // of their key

// One for each table of the row's class. Either row may be missing.
std::vector<Change> changes_between(const Placement& placement, const Row& before, const Row& after, Extent extent);

// What stands for many rows: their sources, or else their tables.
class BulkWrite {
 public:
  explicit BulkWrite(const Placement& placement) : placement_(placement) {}

  void add(const Row& row);  // it may be missing
  std::vector<Change> changes() const;

 private:
  const Placement& placement_;
  std::vector<Value> sources_;
};

}  // namespace attune::detail
