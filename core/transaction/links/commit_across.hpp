// Commits the links of one transaction, in all of their databases or in none.
#pragma once

#include <vector>

#include "core/transaction/links/link.hpp"

namespace attune::detail {

// Each of them has written, and at most one is on SQLite. Throws as Connection::commit does.
void commit_across(const std::vector<Link*>& links);

}  // namespace attune::detail
