// Finds what a runtime file means by moving a source or a bucket to a database.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/moving/move_plan.hpp"

namespace attune::detail {

struct MoveRequest {
  std::optional<std::string> source;  // or else the bucket
  std::size_t bucket = 0;
  std::string to;  // a URL
};

// One for each place that its classes are in. Where they are at the destination already, it is the move that took them
// there, if there was one. The topology has to follow moves. Throws Invalid for what cannot move.
std::vector<MoveUnit> move_units(Topology& topology, const MoveRequest& request);

}  // namespace attune::detail
