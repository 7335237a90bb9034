// Findings, for people and for programs.
#pragma once

#include <span>
#include <string>

#include "attune/validate.hpp"

namespace attune::cli {

std::string text_report(std::span<const Finding> findings, bool coloured);
std::string json_report(std::span<const Finding> findings);
// A suite for each check, and a case for each finding. With `strict`, warnings are failures too.
std::string junit_report(std::span<const Finding> findings, std::span<const Check> checks, bool strict);

}  // namespace attune::cli
