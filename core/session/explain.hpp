// Says how a query is answered, without running it.
#pragma once

#include "attune/monitoring.hpp"
#include "core/query/plan.hpp"

namespace attune::detail {

// Each part gets its database and its SQL. `add_cache` says the rest.
Explanation explain_query(Reader& source, const Query& query,
                          FunctionRef<void(const PlannedSelection&, Explanation::Part&)> add_cache);

}  // namespace attune::detail
