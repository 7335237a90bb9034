// The SQL that defines a column.
#pragma once

#include <string>

#include "core/schema/table_definition.hpp"

namespace attune::detail {

// For its attribute's type alone, and with the mapping's sqlType.
std::string usual_type_sql(Dialect dialect, const ColumnDefinition& column);
std::string column_type_sql(Dialect dialect, const ColumnDefinition& column);
std::string strict_type_sql(const ColumnDefinition& column);  // among the few that a STRICT table of SQLite takes

// These throw Invalid if the mapping has SQL for it that is only for the other database.
std::string default_sql(Dialect dialect, const ColumnDefinition& column);  // empty if there is none to give
std::string column_sql(Dialect dialect, const ColumnDefinition& column, bool is_strict = false);  // with its name

std::string create_enum_sql(Dialect dialect,
                            const ColumnDefinition& column);  // unless it exists; empty if it needs none
std::string check_sql(const CheckConstraint& check);

}  // namespace attune::detail
