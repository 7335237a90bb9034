// A model as boxes and lines, in the languages of two drawing programs.
#pragma once

#include <span>
#include <string>

#include "attune/model.hpp"

namespace attune::cli {

// Lines to classes outside `shown` are left out.
std::string mermaid_diagram(const Model& model, std::span<const Class* const> shown);
std::string dot_diagram(const Model& model, std::span<const Class* const> shown);

}  // namespace attune::cli
