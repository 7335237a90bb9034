// Gets the values that the database makes for a write into its row.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/transaction/flush/row_write.hpp"

namespace attune::detail {

using Attributes = std::vector<const Attribute*>;

std::string selected_columns(const Placement& placement, const Attributes& attributes);
std::string returning_sql(const Placement& placement, const Attributes& attributes);  // with a leading space
void take_made_values(RowWrite& write, const Attributes& attributes, const ResultRow& result);

// For a table that cannot return what it inserts: a query that works out these columns' defaults beforehand.
Statement defaults_query(Connection& connection, const Placement& placement, const StoredTable& table,
                         const Attributes& attributes);

}  // namespace attune::detail
