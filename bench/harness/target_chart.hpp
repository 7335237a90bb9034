// A picture of how far each result is from its target.
#pragma once

#include <filesystem>
#include <vector>

#include "bench/harness/verdict.hpp"

namespace attune::bench {

void write_target_chart(const std::vector<Table>& tables, const std::filesystem::path& file);

}  // namespace attune::bench
