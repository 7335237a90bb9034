// Each database's way to its catalog.
#pragma once

#include <span>
#include <vector>

#include "core/catalog/catalog.hpp"

namespace attune::detail {

std::vector<CatalogTable> read_postgres_catalog(Connection& connection, std::span<const TableName> tables,
                                                CatalogDetail detail);
bool sqlite_view_changes_by_itself(Connection& connection, const CatalogTable& view);
std::vector<CatalogTable> read_sqlite_catalog(Connection& connection, std::span<const TableName> tables);

// For PostgreSQL: the start of a query whose $1 and $2 are `name_arrays`. It defines family(position, oid, is_root),
// with each named table (a null oid if it is missing) and all that descend from it. Positions count from 1.
extern const char* const postgres_families;
std::vector<Parameter> name_arrays(std::span<const TableName> tables);

}  // namespace attune::detail
