// Baselines through other libraries than a database's own.
#pragma once

#include <vector>

#include "bench/world.hpp"

namespace attune::bench {

// Declares nothing, and gives false, if SOCI is not installed.
bool declare_soci(const World& world, const std::vector<int>& keys);  // "soci/select" and "soci/transaction"
void declare_redis(const std::vector<int>& keys);                     // "redis/get"

}  // namespace attune::bench
