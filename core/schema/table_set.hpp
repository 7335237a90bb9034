// The definitions of one database's tables, while they are being gathered.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/schema/table_definition.hpp"

namespace attune::detail {

// Some attributes of a class, and the table that has them all.
struct StoredAttributes {
  TableDefinition* table = nullptr;  // null if there is none
  std::vector<std::string> columns;
};

class TableSet {
 public:
  TableDefinition& find_or_add(Dialect dialect, const TableName& name);
  // Leaves the source attribute out. The table is the highest in the hierarchy that will do.
  StoredAttributes locate(const Placement& placement, std::span<const std::size_t> attributes);
  std::vector<TableDefinition> take() { return std::move(tables_); }

 private:
  std::vector<TableDefinition> tables_;
  std::map<TableName, std::size_t> positions_;
};

// An index on the columns, with the class's to-columns behind them.
IndexDefinition index_on(const Placement& placement, IndexDefinition::Purpose purpose,
                         std::vector<std::string> columns);

// Adds the indices and foreign keys that the relationships of the placed classes call for.
void define_relationships(TableSet& tables, std::span<const Placement* const> placements);

}  // namespace attune::detail
