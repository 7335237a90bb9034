// Prometheus's text format.
#pragma once

#include <string>
#include <string_view>

namespace attune::detail {

std::string metric_heading(std::string_view name, std::string_view help);  // a counter's name ends in _total
std::string metric_label(std::string_view name, std::string_view value);

}  // namespace attune::detail
