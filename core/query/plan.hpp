// Turns a query into selections: one for each shard that it names.
#pragma once

#include <vector>

#include "attune/query.hpp"
#include "core/query/reader.hpp"

namespace attune::detail {

struct PlannedSelection {
  const Placement* placement = nullptr;
  Value source;  // as the query named it, which may differ from the placement's
  Selection selection;
};

struct Plan {
  std::vector<PlannedSelection> parts;  // sources that share a table are one part
  AsOf dates;                           // with the defaults filled in
};

// Throws Invalid for a missing source or date, and for operands of unlike types. It reads through `reader` only where a
// condition reaches into another database.
Plan plan_query(Reader& reader, const Query& query);

}  // namespace attune::detail
