#include "core/moving/move_plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/catalog/cells.hpp"
#include "core/schema/init_plan.hpp"
#include "core/schema/table_definition.hpp"
#include "core/topology/names.hpp"
#include "core/topology/support_tables.hpp"

namespace attune::detail {
namespace {

std::vector<MovedColumn> moved_columns(const CatalogTable& table) {
  std::vector<MovedColumn> columns;
  columns.reserve(table.columns.size());
  for (const CatalogColumn& column : table.columns) {
    columns.push_back({column.name, column.declared, !column.not_null, column.computed});
  }
  return columns;
}

[[noreturn]] void refuse_table(const TableName& table, const std::string& reason) {
  throw Invalid(fmt::format("cannot move {}: {}", to_text(table), reason));
}

void require_same_columns(const CatalogTable& from, const CatalogTable& to) {
  for (const auto& [one, other] : {std::pair(&from, &to), std::pair(&to, &from)}) {
    for (const CatalogColumn& column : one->columns) {
      const CatalogColumn* twin = other->find_column(Dialect::postgres, column.name);
      if (twin == nullptr || twin->declared != column.declared || twin->computed != column.computed) {
        refuse_table(from.qualified,
                     fmt::format("the {} has the column {} {}, and the {} {}; make the two tables alike first",
                                 one == &from ? "origin" : "destination", column.name, column.declared,
                                 one == &from ? "destination" : "origin",
                                 twin == nullptr ? "lacks it" : "declares it otherwise"));
      }
    }
  }
}

// The key only has to tell which rows to copy again, so any of its columns will do.
std::vector<MovedColumn> moved_key(const TableDefinition& wanted, const std::vector<MovedColumn>& columns) {
  std::vector<MovedColumn> key;
  if (!wanted.indices.empty() && wanted.indices.front().purpose == IndexDefinition::Purpose::key) {
    const std::vector<std::string> names = wanted.indices.front().all_columns();
    std::ranges::copy_if(columns, std::back_inserter(key), [&](const MovedColumn& column) {
      return std::ranges::count(names, column.name) != 0 && !column.is_computed;
    });
  }
  return key;
}

std::string source_column_of(const TableDefinition& wanted, const CatalogTable& found, const MoveUnit& unit) {
  const Placement& placement = *wanted.placements.front();
  const CatalogColumn* column =
      found.find_column(Dialect::postgres, placement.column(placement.mapped().attributes[*placement.mapped().source]));
  if (column == nullptr || (unit.source && (column->computed || (column->is_text && !column->exact)))) {
    refuse_table(found.qualified, "its source's column is missing or computed, or compares text in a way of its own");
  }
  return column->name;
}

std::vector<TableName> named_sequences(const TableDefinition& from, const TableDefinition& to) {
  std::vector<TableName> sequences;
  for (std::size_t at = 0; at < from.placements.size(); ++at) {
    for (const Attribute& attribute : from.placements[at]->mapped().attributes) {
      if (attribute.generation.strategy == KeyStrategy::sequence) {
        sequences.push_back(native_sequence(*from.placements[at], attribute));
        sequences.push_back(native_sequence(*to.placements[at], attribute));
      }
    }
  }
  return sequences;
}

TableName name_to_create(Connection& destination, TableName name) {
  if (name.schema.empty()) {
    destination.query({"SELECT pg_catalog.current_schema()::text"},
                      [&](const ResultRow& row) { name.schema = text_cell(row, 0); });
  }
  return name;
}

}  // namespace

DatabaseContents contents_at(Topology& topology, const MoveUnit& unit, const Route& route) {
  DatabaseContents contents{route.database, {}};
  for (const Class* mapped : unit.classes) {
    contents.placements.push_back(
        &topology.placed(*mapped, route, mapped->stores_source() ? Value() : typed_source(*mapped, unit.routed_by)));
  }
  return contents;
}

std::vector<MovedTable> plan_moved_tables(Topology& topology, const MoveUnit& unit, Connection& origin,
                                          Connection& destination, Likeness likeness) {
  const std::vector<TableDefinition> from = define_tables(contents_at(topology, unit, unit.from).placements);
  const std::vector<TableDefinition> to = define_tables(contents_at(topology, unit, unit.to).placements);
  if (from.size() != to.size()) {
    throw Invalid("classes that have tables of their own at one place would share them at the other");
  }
  const std::vector<CatalogTable> old_tables = read_catalog(origin, names_of(from));
  const std::vector<CatalogTable> new_tables = read_catalog(destination, names_of(to));
  std::vector<MovedTable> tables;
  for (std::size_t at = 0; at < from.size(); ++at) {
    const CatalogTable& found = old_tables[at];
    const bool is_there = new_tables[at].exists();
    if (!found.is_table() && (!is_there || !found.exists() || new_tables[at].is_table())) {
      refuse_table(from[at].name, found.exists() ? "it is no table, so make the same at the destination first"
                                                 : "it does not exist; run `attune init`");
    }
    if (!found.is_table()) {
      continue;
    }
    if (!std::ranges::all_of(found.descendants, &CatalogTable::is_partition)) {
      refuse_table(found.qualified, "other tables inherit from it");
    }
    if (is_there && likeness == Likeness::required) {
      require_same_columns(found, new_tables[at]);
    }
    tables.push_back({.from = found.qualified,
                      .to = is_there ? new_tables[at].qualified : name_to_create(destination, to[at].name),
                      .draft_name = to_text(from[at].name),
                      .columns = moved_columns(is_there ? new_tables[at] : found),
                      .key = moved_key(from[at], moved_columns(found)),
                      .source_column = from[at].placements.front()->mapped().stores_source()
                                           ? source_column_of(from[at], found, unit)
                                           : "",
                      .own_sequences = named_sequences(from[at], to[at]),
                      .is_at_destination = is_there});
  }
  return tables;
}

void require_columns_unchanged(Connection& origin, std::span<const MovedTable> tables) {
  std::vector<TableName> names;
  std::ranges::transform(tables, std::back_inserter(names), &MovedTable::from);
  const std::vector<CatalogTable> found = read_catalog(origin, names, CatalogDetail::without_waiting);
  for (std::size_t at = 0; at < tables.size(); ++at) {
    const auto is_as_it_was = [&](const MovedColumn& column) {
      const CatalogColumn* now = found[at].find_column(Dialect::postgres, column.name);
      return now != nullptr && now->declared == column.type;
    };
    if (found[at].columns.size() != tables[at].columns.size() ||
        !std::ranges::all_of(tables[at].columns, is_as_it_was)) {
      refuse_table(tables[at].from, "its columns have changed during the move");
    }
  }
}

std::vector<TableName> tables_left_behind(const MoveUnit& unit, std::span<const MovedTable> moved, Connection& origin) {
  std::vector<TableName> tables = unit.source || unit.from.schema.empty() || moved.empty()
                                      ? std::vector<TableName>()
                                      : list_tables(origin, moved.front().from.schema);
  std::erase_if(tables, [&](const TableName& table) {
    return std::ranges::any_of(moved, [&](const MovedTable& each) { return each.from.name == table.name; });
  });
  return tables;
}

}  // namespace attune::detail
