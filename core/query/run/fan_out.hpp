// Asks several shards, and says which one failed.
#pragma once

#include <cstddef>
#include <span>

#include "attune/function_ref.hpp"
#include "core/query/reader.hpp"

namespace attune::detail {

// Calls `ask` with each of the positions, in parallel if the reader allows. All calls have ended when it returns, or
// throws what the first one to fail threw.
void fan_out(Reader& reader, std::span<const std::size_t> positions, FunctionRef<void(std::size_t)> ask);

inline void naming_shard(const Placement& placement, const Value& source, FunctionRef<void()> ask) {
  naming_source(placement.mapped(), source, ask);
}

}  // namespace attune::detail
