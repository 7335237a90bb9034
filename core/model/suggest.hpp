// Suggests the name that a misspelt one was meant to be.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace attune::detail {

// "; did you mean 'x'?", or nothing if no name is near.
std::string did_you_mean(std::string_view given, std::span<const std::string_view> known);

}  // namespace attune::detail
