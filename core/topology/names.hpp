// From the names in a mapping to the names in a database's catalog, and from those to SQL.
#pragma once

#include <string>
#include <string_view>

#include "attune/connection.hpp"

namespace attune::detail {

// PostgreSQL folds a plain name to lower case. A reserved word, a name with other characters, and one that the
// mapping wraps in quotes or brackets keep their case, as Reladomo would have quoted them.
std::string stored_name(Dialect dialect, std::string_view mapped_name);
// `mapped_name` may carry its own schema, as in "sales.ORDERS".
TableName stored_table(Dialect dialect, std::string_view mapped_schema, std::string_view mapped_name);
bool same_name(Dialect dialect, std::string_view left, std::string_view right);  // SQLite ignores ASCII case

std::string quote_name(std::string_view name);
std::string quote_table(const TableName& table);
std::string quote_text(std::string_view text);  // a literal, for DDL, which takes no parameters

}  // namespace attune::detail

namespace attune {

std::string to_text(const TableName& table);  // for messages

}  // namespace attune
