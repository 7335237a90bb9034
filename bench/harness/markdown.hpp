// Results as text.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "bench/harness/verdict.hpp"

namespace attune::bench {

std::string figure_text(double figure, Measure measure);
std::string ratio_text(const Outcome& outcome);
std::string target_text(const Line& line);

// After a blank line, with its title as a heading. A column that would be empty is left out, as is an empty table.
std::string as_markdown(const Table& table);

// A page with all the tables of a run.
void write_appendix(const std::vector<Table>& tables, const std::string& machine_line,
                    const std::filesystem::path& file);

}  // namespace attune::bench
