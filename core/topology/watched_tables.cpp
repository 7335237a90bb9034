#include "core/topology/watched_tables.hpp"

#include <algorithm>

#include "core/topology/names.hpp"

namespace attune::detail {

std::vector<TableName> own_tables(const Placement& placement) {
  std::vector<TableName> tables;
  for (const Class* member : placement.model().with_descendants(placement.mapped())) {
    for (const MappedTable& mapped : placement.model().tables_of(*member)) {
      if (TableName table = placement.table(*mapped.owner); std::ranges::find(tables, table) == tables.end()) {
        tables.push_back(std::move(table));
      }
    }
  }
  return tables;
}

std::vector<TableName> base_tables(const Placement& placement) {
  const std::string& schema = placement.route().schema.empty() ? placement.options().schema : placement.route().schema;
  std::vector<TableName> tables;
  for (const std::string& name : placement.options().base_tables) {
    const bool has_own_schema = !stored_table(Dialect::postgres, "", name).schema.empty();
    tables.push_back(stored_table(placement.dialect(), has_own_schema ? "" : schema, name));
  }
  return tables;
}

}  // namespace attune::detail
