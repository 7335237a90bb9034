// Gives each attribute its place in a row.
#pragma once

#include "attune/model.hpp"

namespace attune::detail {

// A field's place depends only on the attributes before it, so a parent's fields hold for its subclasses.
void lay_out(std::span<Class> classes);

}  // namespace attune::detail
