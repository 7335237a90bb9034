// The unique index that decides whether an upsert's row is stored already.
#pragma once

#include <string>
#include <vector>

#include "attune/transaction.hpp"
#include "core/transaction/flush/storage.hpp"

namespace attune::detail {

struct ConflictTarget {
  std::vector<std::size_t> attributes;  // empty for an index that only the database knows
  std::vector<std::string> parts;       // in SQL, over columns that are not qualified
  std::string predicate;                // likewise, of a partial index
  bool spans_sources = false;           // the table's index lacks the first part, which is the source
};

// Throws Invalid if there is no such index.
ConflictTarget conflict_target(Connection& connection, const Storage& storage, const OnConflict& on_conflict);

}  // namespace attune::detail
