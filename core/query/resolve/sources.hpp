// Which sources a filter names.
#pragma once

#include <optional>
#include <vector>

#include "attune/filter.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

struct NamedSources {
  std::optional<std::vector<Value>> values;  // distinct and in the order named; nothing if the filter leaves them open
  Filter rest;                               // without the conditions that only name sources
  bool rest_reads_source = false;
};

NamedSources named_sources(const Topology& topology, const Class& mapped, const Filter& filter);

// The values of the set that a Java expression stands for, which the runtime file lists with commas between them.
std::vector<Value> java_set(const Topology& topology, const Expr& set, Type type);

}  // namespace attune::detail
