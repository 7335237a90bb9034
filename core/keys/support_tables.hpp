// The tables in which Attune keeps sequence counters and drafts. They live in the connection's default schema.
#pragma once

#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "attune/model.hpp"

namespace attune::detail {

// DDL that may be repeated, one statement to a string. Most classes need none.
std::vector<std::string> support_tables_sql(Dialect dialect, const Class& mapped);

}  // namespace attune::detail
