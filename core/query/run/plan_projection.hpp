// Turns a projection into one selection of tuples for each shard.
#pragma once

#include <vector>

#include "core/query/plan.hpp"
#include "core/sql/select_statement.hpp"

namespace attune::detail {

struct PlannedTuples {
  const Placement* placement = nullptr;
  Value source;
  TupleSelection selection;             // the whole answer, if this were the only shard and nothing were distinct
  std::vector<ValueType> input_types;   // of each aggregate's operand
  std::vector<ValueType> member_types;  // of the keys and then the aggregates
  std::vector<ValueType> column_types;
};

std::vector<PlannedTuples> plan_projection(Reader& reader, const Projection& projection);

bool has_aggregates_or_groups(const Projection& projection);

}  // namespace attune::detail
