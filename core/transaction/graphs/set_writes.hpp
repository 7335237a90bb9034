// Writes to all that a query finds: in one statement for each table where that gives the same result, and otherwise
// object by object.
#pragma once

#include <cstdint>
#include <span>

#include "attune/transaction.hpp"

namespace attune::detail {

std::uint64_t update_matching(UnitOfWork& work, const Query& query, std::span<const Assignment> assignments);
std::uint64_t end_matching(UnitOfWork& work, const Query& query);  // removes or terminates
std::uint64_t purge_matching(UnitOfWork& work, const Query& query);

}  // namespace attune::detail
