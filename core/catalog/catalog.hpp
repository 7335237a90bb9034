// What a database says about its tables. Plain values.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "attune/connection.hpp"
#include "core/topology/known_columns.hpp"

namespace attune::detail {

// What a PostgreSQL column has from its domain, and from the domains under that.
struct CatalogDomain {
  std::string type;  // under them all, as in "character varying(40)"
  bool not_null = false;
  std::string default_value;  // as SQL; empty if the column has its own
  std::string check;          // a condition on VALUE
};

struct CatalogColumn {
  std::string name;
  std::string declared;  // "character varying(40)", or the name of a domain
  // In lower case and without arguments. On PostgreSQL it is the internal name ("int4") of the type under any domains.
  std::string base;
  std::optional<int> size;  // a length or a precision
  int scale = 0;
  bool not_null = false;
  bool not_null_unvalidated = false;  // it refuses new nulls, but may hold old ones
  bool checked_not_null = false;      // by a CHECK that says only that
  bool has_default = false;
  bool identity = false;             // the database numbers new rows here
  bool computed = false;             // it cannot be written
  bool computed_on_read = false;     // PostgreSQL only: a virtual column, which is null to a trigger
  bool refuses_own_numbers = false;  // GENERATED ALWAYS AS IDENTITY
  bool is_text = false;              // of a text type, or on SQLite of TEXT affinity
  bool exact = true;                 // it compares as Attune does
  std::string collation;             // as SQL, unless it is the default
  std::optional<CatalogDomain> domain;
  // The SQL of a default or of a computed column, unless it needs more of the schema, such as a function or a sequence.
  std::string expression;
  std::string element;              // PostgreSQL only: what `base` is for an array's elements
  std::vector<std::string> labels;  // of an enum, or an array of one
};

struct CatalogIndex {
  struct Part {
    std::string column;     // empty for an expression
    std::string collation;  // SQLite only
  };

  std::string name;  // empty for SQLite's row id
  std::vector<Part> parts;
  std::string predicate;  // of a partial index
  bool unique = false;
  bool primary = false;
  bool valid = true;
  bool nulls_distinct = true;
  std::string method;      // unless it is a B-tree or a hash: "gin"
  std::string definition;  // SQLite only, and empty if a constraint made the index

  std::vector<std::string> columns() const;
};

struct CatalogForeignKey {
  std::vector<std::string> columns;
  TableName target;                         // with its schema, on PostgreSQL
  std::vector<std::string> target_columns;  // empty for the target's primary key
  std::string on_delete;                    // as in "SET NULL"; empty for NO ACTION
};

struct CatalogCheckConstraint {
  std::string name;       // which SQLite's need not have
  std::string condition;  // empty if it needs more of the schema
};

struct CatalogTrigger {
  std::string name;
  std::string definition;  // SQLite only
  // PostgreSQL only.
  std::int64_t type = 0;  // the bits of pg_trigger.tgtype
  bool of_some_columns = false;
  std::string condition;  // as in "schema.function(new.tableoid)", or else in the server's own form
  std::string function;   // with its schema
  std::string function_body;
  std::string function_settings;
  bool function_is_definer = false;
  bool always_fires = false;
  bool cloned = false;  // from the partitioned table above
};

struct SchemaObject {
  std::string name;  // with its kind, as in "trigger audit"
  std::string definition;
};

enum class TableKind { missing, table, partitioned, view, materialized_view, foreign };

struct CatalogTable {
  TableName name;       // as it was asked for
  TableName qualified;  // as the catalog has it
  TableKind kind = TableKind::missing;
  bool is_partition = false;
  bool has_row_id = false;     // SQLite only
  bool hides_rows = false;     // row-level security applies to the connection's role, or under a view
  bool writes_spread = false;  // by rules, inheritance, REPLACE, or a default that may write
  bool cascades = false;       // foreign keys to it do
  bool has_rules = false;
  bool is_strict = false;  // SQLite only
  std::string encoding = "UTF8";
  std::string definition;  // SQLite only
  std::vector<CatalogCheckConstraint> checks;
  std::vector<CatalogColumn> columns;
  std::vector<CatalogIndex> indices;
  std::vector<CatalogForeignKey> foreign_keys;
  std::vector<CatalogTrigger> triggers;  // on SQLite, the oldest first
  // SQLite only: the triggers that can run once a row has been written, at any depth, and the tables that they write.
  std::vector<SchemaObject> set_off;
  std::vector<CatalogTable> descendants;  // partitions and inheriting tables at any depth, with their triggers only

  bool exists() const { return kind != TableKind::missing; }
  bool is_table() const { return kind == TableKind::table || kind == TableKind::partitioned; }
  const CatalogColumn* find_column(Dialect dialect, std::string_view column_name) const;
};

enum class Affinity { integer, text, blob, real, numeric };
Affinity sqlite_affinity(const CatalogColumn& column);

TableFacts facts_about(Dialect dialect, const CatalogTable& table);

enum class CatalogDetail {
  all,
  // On PostgreSQL, printing an expression waits for the table's lock. This leaves out indices, keys, defaults and
  // checks.
  without_waiting,
};

// One for each name, in order. The number of queries does not grow with the number of tables.
std::vector<CatalogTable> read_catalog(Connection& connection, std::span<const TableName> tables,
                                       CatalogDetail detail = CatalogDetail::all);

// The tables that a view reads, through any other views, as the catalog names them.
std::vector<TableName> tables_read_by(Connection& connection, const CatalogTable& view);

// True if it may give other rows without a write, as by now(), random() or a function of the application's.
bool changes_by_itself(Connection& connection, const CatalogTable& view);

// The tables and views of a schema, without partitions and those of Attune and SQLite.
std::vector<TableName> list_tables(Connection& connection, const std::string& schema);

}  // namespace attune::detail
