// The SQL that creates tables. No statement drops anything, and none ends in a semicolon.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/catalog/catalog.hpp"
#include "core/schema/column_sql.hpp"
#include "core/schema/table_definition.hpp"

namespace attune::detail {

// The indices that make `index` hold. It takes several where nulls count as values.
std::vector<CatalogIndex> indices_for(const IndexDefinition& index, const TableName& table, std::string_view suffix);
std::string create_index_sql(const TableName& table, const CatalogIndex& index);

struct CreationPlan {
  std::vector<std::string> statements;
  std::vector<CatalogTable> tables;  // one for each definition, as they will be afterwards
};

// Creates those of `tables` that `existing`, which has one for each, lacks. A view is never created.
CreationPlan plan_tables(std::span<const TableDefinition> tables, std::vector<CatalogTable> existing, bool foreign_keys,
                         std::span<const std::string> existing_schemas = {});

}  // namespace attune::detail
