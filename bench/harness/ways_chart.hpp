// A picture of the requests a second that each way serves, with a panel for each application.
#pragma once

#include <filesystem>
#include <vector>

#include "bench/harness/verdict.hpp"

namespace attune::bench {

// Throws if no table compares ways.
void write_ways_chart(const std::vector<Table>& tables, const std::filesystem::path& file);

}  // namespace attune::bench
