// What a move takes from where to where. Planning only reads.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/catalog/catalog.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

// All the sharded classes of one schema, or the rows of one source in those that store it.
struct MoveUnit {
  Route from;
  Route to;
  std::optional<std::string> source;
  std::vector<const Class*> classes;
  Value routed_by;  // a source that leads there
};

struct MovedColumn {
  std::string name;
  std::string type;  // as SQL
  bool is_nullable = false;
  bool is_computed = false;
};

struct MovedTable {
  TableName from;  // with its schema
  TableName to;
  std::string draft_name;            // as the keys of drafts name it
  std::vector<MovedColumn> columns;  // in the order of the destination, once that is known
  std::vector<MovedColumn> key;
  std::string source_column;             // empty if it has none
  std::vector<TableName> own_sequences;  // those that the mapping names, at the origin and then the destination
  bool is_at_destination = false;
};

DatabaseContents contents_at(Topology& topology, const MoveUnit& unit, const Route& route);
enum class Likeness { required, any };  // of the columns at the two ends
// The tables that exist at the origin, without views. Throws Invalid for one that cannot be moved.
std::vector<MovedTable> plan_moved_tables(Topology& topology, const MoveUnit& unit, Connection& origin,
                                          Connection& destination, Likeness likeness = Likeness::required);
void require_columns_unchanged(Connection& origin, std::span<const MovedTable> tables);
// Those in a schema that moves as a whole, which no class maps.
std::vector<TableName> tables_left_behind(const MoveUnit& unit, std::span<const MovedTable> moved, Connection& origin);

}  // namespace attune::detail
