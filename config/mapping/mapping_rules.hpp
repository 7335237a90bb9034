// The elements and attributes of class lists and mapping files.
#pragma once

#include <span>

#include "config/files/vocabulary.hpp"

namespace attune::detail {

std::span<const ElementRule* const> class_list_roots();
std::span<const ElementRule* const> mapping_roots();

}  // namespace attune::detail
