// Writes to all that a query finds: in one statement for each table where that gives the same result, and otherwise
// object by object.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "attune/transaction.hpp"
#include "core/transaction/flush/storage.hpp"

namespace attune::detail {

void require_assignable(const Class& mapped, std::span<const Assignment> assignments);
std::vector<Assignment> with_next_version(UnitOfWork& work, const Storage& storage, std::span<const Assignment> given);

std::uint64_t update_matching(UnitOfWork& work, const Query& query, std::span<const Assignment> assignments);
std::uint64_t end_matching(UnitOfWork& work, const Query& query);  // removes or terminates
std::uint64_t purge_matching(UnitOfWork& work, const Query& query);

}  // namespace attune::detail
