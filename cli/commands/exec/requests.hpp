// Answers the requests of `attune exec`.
#pragma once

#include <string>
#include <string_view>

#include "attune/database.hpp"

namespace attune::cli {

// Each gives one line of JSON, without its line break. A failure is an answer too.
std::string answer_request(Database& database, std::string_view request);
std::string failure_answer(std::string_view kind, std::string_view message, const ErrorDetails& details = {});

}  // namespace attune::cli
