// The lines that `attune watch` prints.
#pragma once

#include <string>
#include <vector>

#include "attune/live.hpp"
#include "attune/monitoring.hpp"

namespace attune::cli {

enum class LineFormat { text, json };

std::string line_for(const ChangeEvent& event, LineFormat format);
std::vector<std::string> lines_for(const Model& model, const Class& asked, const LiveUpdate<Rows>& update,
                                   LineFormat format);

}  // namespace attune::cli
