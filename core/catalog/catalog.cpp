#include "core/catalog/catalog.hpp"

#include <algorithm>
#include <iterator>
#include <set>

#include "core/catalog/cells.hpp"
#include "core/catalog/dialects.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {

std::vector<std::string> CatalogIndex::columns() const {
  std::vector<std::string> names;
  std::ranges::transform(parts, std::back_inserter(names), &Part::column);
  return names;
}

const CatalogColumn* CatalogTable::find_column(Dialect dialect, std::string_view column_name) const {
  const auto found = std::ranges::find_if(
      columns, [&](const CatalogColumn& column) { return same_name(dialect, column.name, column_name); });
  return found == columns.end() ? nullptr : &*found;
}

std::vector<CatalogTable> read_catalog(Connection& connection, std::span<const TableName> tables,
                                       CatalogDetail detail) {
  if (tables.empty()) {
    return {};
  }
  return connection.dialect() == Dialect::postgres ? read_postgres_catalog(connection, tables, detail)
                                                   : read_sqlite_catalog(connection, tables);
}

std::vector<TableName> tables_read_by(Connection& connection, const CatalogTable& view) {
  std::set<TableName> tables;
  if (connection.dialect() == Dialect::postgres) {
    connection.query({R"(
        WITH RECURSIVE reads(oid) AS (
          SELECT $1::text::regclass::oid
          UNION
          SELECT d.refobjid FROM reads JOIN pg_class v ON v.oid = reads.oid AND v.relkind = 'v'
          JOIN pg_rewrite r ON r.ev_class = v.oid AND r.ev_type = '1'
          JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid
                          AND d.refclassid = 'pg_class'::regclass)
        SELECT n.nspname::text, c.relname::text
        FROM reads JOIN pg_class c USING (oid) JOIN pg_namespace n ON n.oid = c.relnamespace
        WHERE c.relkind IN ('r', 'p', 'm', 'f'))",
                      {Value(quote_table(view.qualified))}},
                     [&](const ResultRow& row) { tables.insert({text_cell(row, 0), text_cell(row, 1)}); });
    return {tables.begin(), tables.end()};
  }
  // SQLite records no dependencies, but the view's program opens each table or index by its root page.
  std::set<std::int64_t> pages;
  connection.query({"EXPLAIN SELECT * FROM " + quote_table(view.qualified)}, [&](const ResultRow& row) {
    if (const std::string operation = text_cell(row, 1); operation == "OpenRead" || operation == "ReopenIdx") {
      pages.insert(number_cell(row, 3));
    }
  });
  connection.query({"SELECT rootpage, tbl_name FROM sqlite_master"}, [&](const ResultRow& row) {
    if (pages.contains(number_cell(row, 0))) {
      tables.insert({"", text_cell(row, 1)});
    }
  });
  return {tables.begin(), tables.end()};
}

bool changes_by_itself(Connection& connection, const CatalogTable& view) {
  if (connection.dialect() == Dialect::sqlite) {
    return sqlite_view_changes_by_itself(connection, view);
  }
  // The built-in functions that are stable, and not named here, depend on no more than the session's settings.
  bool changes = false;
  connection.query({R"(
      WITH RECURSIVE reads(oid) AS (
        SELECT $1::text::regclass::oid
        UNION
        SELECT d.refobjid FROM reads JOIN pg_rewrite r ON r.ev_class = reads.oid AND r.ev_type = '1'
        JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid
                        AND d.refclassid = 'pg_class'::regclass)
      SELECT 1 FROM reads JOIN pg_rewrite r ON r.ev_class = reads.oid AND r.ev_type = '1'
      WHERE r.ev_action::text ~ '\{(SQLVALUEFUNCTION|TABLESAMPLECLAUSE) |:relid [1-9][0-9]{0,3} :(inh|relkind)'
        OR pg_get_viewdef(reads.oid) ~* '''(now|today|tomorrow|yesterday)''::(text|character varying)\)+::(date|time)'
        OR EXISTS (
        SELECT FROM regexp_matches(r.ev_action::text, ':(?:op)?funcid ([0-9]+)', 'g') id
        JOIN pg_proc p ON p.oid = id[1]::oid
        WHERE p.provolatile = 'v' OR p.provolatile = 's' AND (p.pronamespace <> 'pg_catalog'::regnamespace OR
          p.proname ~ '^(now|age|current_.*|session_user|(statement|transaction)_timestamp|(pg|txid|has|inet)_.*)$')))",
                    {Value(quote_table(view.qualified))}},
                   [&](const ResultRow& /*row*/) { changes = true; });
  return changes;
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
