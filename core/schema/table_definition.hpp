// The tables that a model needs in one database. Classes that share a table are merged. Plain values, which point
// into the model and the topology.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "attune/model.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

struct ColumnUse {
  const Placement* placement = nullptr;
  const Attribute* attribute = nullptr;
};

// Wide enough for every attribute that is stored in it.
struct ColumnDefinition {
  std::string name;
  Type type = Type::int32;
  std::optional<std::size_t> max_length;
  int precision = 0;
  int scale = 0;
  bool nullable = true;  // also if some class of the table does not write it
  bool identity = false;
  std::vector<ColumnUse> uses;

  const Attribute& attribute() const { return *uses.front().attribute; }  // whose form and SQL count
  const Class& mapped() const { return uses.front().placement->mapped(); }
};

struct IndexDefinition {
  enum class Purpose { key, unique, declared, join };

  Purpose purpose = Purpose::key;
  std::vector<std::string> columns;
  std::vector<std::string> to_columns;  // of the as-of axes, which follow the others
  // Among both of those, the ones whose null is a value like any other: an open end, or a nullable part of the key.
  std::vector<std::string> null_is_value;
  const Placement* placement = nullptr;
  std::string label;  // "the key", "index byCode", "relationship Order.items"
  Location location;
  bool looked_up = true;  // false for the side that a join starts from

  bool unique() const { return purpose == Purpose::key || purpose == Purpose::unique; }
  std::vector<std::string> all_columns() const;
};

struct ForeignKeyDefinition {
  std::vector<std::string> columns;
  TableName target;
  std::vector<std::string> target_columns;
  std::string on_delete;
};

struct TableDefinition {
  TableName name;
  std::vector<const Placement*> placements;  // of the classes that are stored in it, the first its owner's
  std::vector<ColumnDefinition> columns;
  std::vector<IndexDefinition> indices;  // in the order of their purposes
  std::vector<ForeignKeyDefinition> foreign_keys;
  std::vector<const CheckConstraint*> checks;
  std::vector<std::string> watched;
  std::vector<std::string> period_ends;  // logged too, so that a cache need not read a whole history again
  std::string source_column;             // if it has one
  std::vector<TableName> base_tables;    // if it is a view

  Dialect dialect() const { return placements.front()->dialect(); }
  const ColumnDefinition* find_column(std::string_view column_name) const;
};

enum class PureClasses { skip, include };

// `placements` are in one database.
std::vector<TableDefinition> define_tables(std::span<const Placement* const> placements,
                                           PureClasses pure = PureClasses::skip);

// In the order in which an index may stand in for those after it.
std::vector<const IndexDefinition*> unique_then_longest(const TableDefinition& table);

bool has_name(Dialect dialect, std::span<const std::string> names, std::string_view name);
bool has_names(Dialect dialect, std::span<const std::string> names, std::span<const std::string> wanted);

// True if an index on `indexed` does the work of one that is not unique. A join's columns may come in any order. Those
// of a declared index may not, since it serves orders and ranges too.
bool serves(Dialect dialect, std::span<const std::string> indexed, bool unique, const IndexDefinition& wanted);

}  // namespace attune::detail
