// What classes need besides their own tables: native sequences, and the tables of counters and drafts.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/topology/support_tables.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

std::vector<SupportObject> support_objects(const Placement& placement);
// The statements may be repeated.
std::vector<std::string> support_sql(std::span<const Placement* const> placements);

struct CounterHome {
  std::shared_ptr<ConnectionSource> database;
  const Class* mapped = nullptr;  // one of those whose shards count there
};

// The databases that need the table of counters only for classes that are stored elsewhere.
std::vector<CounterHome> separate_counter_homes(Topology& topology);

}  // namespace attune::detail
