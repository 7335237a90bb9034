// Inserts rows, and has the database decide in the same statement what becomes of those that it has already.
#pragma once

#include <span>
#include <vector>

#include "attune/transaction.hpp"

namespace attune::detail {

// The identity of each record's row. Records that conflict with each other take effect in their order.
std::vector<Tuple> upsert(UnitOfWork& work, std::span<const Record> records, const OnConflict& on_conflict);

}  // namespace attune::detail
