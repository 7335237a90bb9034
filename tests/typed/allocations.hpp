// Counts what this program allocates, by replacing operator new.
#pragma once

#include <cstddef>

namespace attune::test {

std::size_t allocations_of_this_thread();

}  // namespace attune::test
