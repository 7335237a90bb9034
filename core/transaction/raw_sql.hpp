// The application's own statements, on a transaction's connection.
#pragma once

#include <cstdint>

#include "core/session/run_sql.hpp"

namespace attune::detail {

class UnitOfWork;

std::uint64_t execute_raw(UnitOfWork& work, const Statement& statement, const SqlTarget& target);
Outcome query_raw(UnitOfWork& work, const SqlRead& read);

}  // namespace attune::detail
