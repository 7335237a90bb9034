// Writes values into mapping files, and leaves every other byte as it was.
#pragma once

#include <span>

#include "attune/function_ref.hpp"
#include "attune/validate.hpp"

namespace attune::cli {

// Changes all the files or none: they are put back if a write or `verify` throws.
void apply_mapping_edits(std::span<const MappingEdit> edits, FunctionRef<void()> verify);

}  // namespace attune::cli
