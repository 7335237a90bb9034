#include "core/catalog/catalog.hpp"

#include <algorithm>

#include "core/catalog/cells.hpp"
#include "core/catalog/dialects.hpp"
#include "core/sql/names.hpp"

namespace attune::detail {

const CatalogColumn* CatalogTable::find_column(Dialect dialect, std::string_view column_name) const {
  const auto found = std::ranges::find_if(
      columns, [&](const CatalogColumn& column) { return same_name(dialect, column.name, column_name); });
  return found == columns.end() ? nullptr : &*found;
}

std::vector<CatalogTable> read_catalog(Connection& connection, std::span<const TableName> tables) {
  if (tables.empty()) {
    return {};
  }
  return connection.dialect() == Dialect::postgres ? read_postgres_catalog(connection, tables)
                                                   : read_sqlite_catalog(connection, tables);
}

std::vector<TableName> list_tables(Connection& connection, const std::string& schema) {
  const Statement on_postgres{R"(
      SELECT c.relname::text FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE n.nspname = coalesce(nullif($1::text, ''), current_schema()) AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
        AND NOT c.relispartition
      ORDER BY c.relname)",
                              {Value(schema)}};
  const Statement on_sqlite{R"(
      SELECT name FROM pragma_table_list
      WHERE schema = 'main' AND type IN ('table', 'view') AND name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY name)"};
  std::vector<TableName> tables;
  connection.query(connection.dialect() == Dialect::postgres ? on_postgres : on_sqlite, [&](const ResultRow& row) {
    if (std::string name = text_cell(row, 0); !name.starts_with("attune_")) {
      tables.push_back({schema, std::move(name)});
    }
  });
  return tables;
}

}  // namespace attune::detail
