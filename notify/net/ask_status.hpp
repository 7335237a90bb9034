// Asks one server about itself.
#pragma once

#include <chrono>
#include <string>

#include "attune/notify_options.hpp"
#include "notify/wire/status.hpp"

namespace attune::detail {

// Throws Unavailable, with the address and the reason, if it refuses or does not answer in time.
ServerStatus ask_status(const std::string& server, const NotifyOptions& options, std::chrono::milliseconds timeout);

}  // namespace attune::detail
