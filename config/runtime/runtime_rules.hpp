// The elements and attributes of a runtime file.
#pragma once

#include <span>

#include "config/files/vocabulary.hpp"

namespace attune::detail {

std::span<const ElementRule* const> runtime_roots();

}  // namespace attune::detail
