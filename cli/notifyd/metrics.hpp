// A server's status as monitoring systems read it.
#pragma once

#include <string>

#include "notify/wire/status.hpp"

namespace attune::cli {

std::string prometheus_text(const detail::ServerStatus& status);

// A line for each database that is down or not being read. Empty if all is well.
std::string health_problems(const detail::ServerStatus& status);

}  // namespace attune::cli
