// Puts into words which changes concern a cached result, and what would make those fewer.
#pragma once

#include "attune/monitoring.hpp"
#include "core/cache/class_cache.hpp"

namespace attune::detail {

// For the rows of the cache's class that the selection reads.
void explain_dependencies(const ClassCache& cache, const Selection& selection, Explanation::Part& part);

}  // namespace attune::detail
