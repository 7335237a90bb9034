#include "core/schema/table_definition.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <functional>
#include <limits>
#include <utility>

#include "core/schema/table_set.hpp"
#include "core/topology/names.hpp"
#include "core/topology/watched_tables.hpp"

namespace attune::detail {
namespace {

using Purpose = IndexDefinition::Purpose;

TableName comparable_name(Dialect dialect, const TableName& name) {
  return dialect == Dialect::sqlite ? TableName{name.schema, absl::AsciiStrToLower(name.name)} : name;
}

void add_name(Dialect dialect, std::vector<std::string>& names, const std::string& name) {
  if (!has_name(dialect, names, name)) {
    names.push_back(name);
  }
}

ColumnDefinition column_for(std::string name, const Attribute& attribute) {
  return {.name = std::move(name),
          .type = attribute.type,
          .max_length = attribute.type == Type::character ? 1 : attribute.max_length,
          .precision = attribute.precision,
          .scale = attribute.scale,
          .nullable = attribute.nullable};
}

void widen(ColumnDefinition& column, const ColumnDefinition& other) {
  column.nullable = column.nullable || other.nullable;
  if ((is_number(column.type) && is_number(other.type)) || (is_text(column.type) && is_text(other.type)) ||
      (column.type == Type::date && other.type == Type::timestamp)) {
    column.type = std::max(column.type, other.type);
  }
  column.max_length =
      column.max_length && other.max_length ? std::max(column.max_length, other.max_length) : std::nullopt;
  if (column.type == Type::decimal && other.type == Type::decimal && (column.precision == 0 || other.precision == 0)) {
    column.precision = column.scale = 0;
    return;
  }
  const int whole_digits = std::max(column.precision - column.scale, other.precision - other.scale);
  column.scale = std::max(column.scale, other.scale);
  column.precision = whole_digits + column.scale;
}

void add_columns(TableDefinition& table, const Placement& placement, const MappedTable& mapped, bool is_root) {
  const Dialect dialect = placement.dialect();
  for (const Attribute* attribute : mapped.attributes) {
    const ColumnDefinition wanted = column_for(placement.column(*attribute), *attribute);
    auto column = std::ranges::find_if(
        table.columns, [&](const ColumnDefinition& other) { return same_name(dialect, other.name, wanted.name); });
    if (column == table.columns.end()) {
      column = table.columns.insert(column, wanted);
    }
    widen(*column, wanted);
    column->uses.push_back({&placement, attribute});
    column->identity = column->identity || (is_root && attribute->generation.strategy == KeyStrategy::identity);
    if (attribute->stored_source) {
      table.source_column = column->name;
    }
    if (std::ranges::binary_search(placement.mapped().watched, attribute->index)) {
      add_name(dialect, table.watched, column->name);
    } else if (attribute->role == Attribute::Role::to) {
      add_name(dialect, table.period_ends, column->name);
    }
  }
}

IndexDefinition key_of(const Placement& placement) {
  const Class& mapped = placement.mapped();
  IndexDefinition key = index_on(placement, Purpose::key, {});
  for (const std::size_t attribute : mapped.key) {
    key.columns.push_back(placement.column(mapped.attributes[attribute]));
    if (mapped.attributes[attribute].nullable) {
      key.null_is_value.push_back(key.columns.back());
    }
  }
  key.label = "the key";
  return key;
}

// SQLite numbers only a column that is the whole primary key, so there an identity is unique without its source.
void add_key(TableDefinition& table, const Placement& placement) {
  const Class& mapped = placement.mapped();
  table.indices.push_back(key_of(placement));
  if (placement.dialect() == Dialect::sqlite && mapped.stores_source() && mapped.key.size() == 2 &&
      mapped.attributes[mapped.key.back()].generation.strategy == KeyStrategy::identity) {
    IndexDefinition with_source = table.indices.back();
    with_source.purpose = Purpose::unique;
    table.indices.back().columns.erase(table.indices.back().columns.begin());
    table.indices.push_back(std::move(with_source));
  }
}

void add_class(TableSet& tables, const Placement& placement) {
  bool is_root = true;
  for (const MappedTable& mapped : placement.model().tables_of(placement.mapped())) {
    TableDefinition& table = tables.find_or_add(placement.dialect(), placement.table(*mapped.owner));
    table.placements.insert(mapped.owner == &placement.mapped() && !table.placements.empty() &&
                                    placement.model().is_a(table.placements.front()->mapped(), placement.mapped())
                                ? table.placements.begin()
                                : table.placements.end(),
                            &placement);
    add_columns(table, placement, mapped, std::exchange(is_root, false));
    if (!placement.mapped().keyless) {
      add_key(table, placement);
    }
    const bool is_its_last = mapped.owner == placement.model().tables_of(placement.mapped()).back().owner;
    for (const CheckConstraint& check : placement.mapped().checks) {
      if (is_its_last && has_sql_for(placement.mapped(), placement.dialect()) &&
          std::ranges::count(table.checks, &check) == 0) {
        table.checks.push_back(&check);
      }
    }
    for (TableName& base : base_tables(placement)) {
      table.base_tables.push_back(std::move(base));
    }
  }
  for (const Index& index : placement.mapped().indices) {
    if (StoredAttributes stored = tables.locate(placement, index.attributes); stored.table != nullptr) {
      IndexDefinition& added = stored.table->indices.emplace_back(
          index_on(placement, index.unique ? Purpose::unique : Purpose::declared, std::move(stored.columns)));
      added.label = "index " + index.name;
      added.location = index.location;
    }
  }
}

bool same_names(Dialect dialect, std::span<const std::string> left, std::span<const std::string> right) {
  return std::ranges::equal(
      left, right, [&](const std::string& one, const std::string& other) { return same_name(dialect, one, other); });
}

// Where classes with different keys share a table, a narrower key would refuse the other's rows.
bool is_needless(const TableDefinition& table, const IndexDefinition& index, std::span<const IndexDefinition> kept) {
  const std::vector<std::string> columns = index.all_columns();
  const auto repeats = [&](const IndexDefinition& other) {
    const std::vector<std::string> others = other.all_columns();
    if (index.purpose == Purpose::declared) {
      return same_names(table.dialect(), others, columns);
    }
    return others.size() == columns.size() && has_names(table.dialect(), others, columns);
  };
  const auto is_wider_key = [&](const IndexDefinition& other) {
    return other.purpose == Purpose::key && has_names(table.dialect(), other.all_columns(), columns) && !repeats(other);
  };
  return columns.empty() || std::ranges::any_of(kept, repeats) ||
         (index.purpose == Purpose::key && std::ranges::any_of(table.indices, is_wider_key));
}

// A key also stands in for the narrower keys of other classes, whose rows may be null in the rest of its columns. It
// must not bind the rows of a class that has an unrelated key, which are all null there.
void adopt_nulls_of_covered_keys(const TableDefinition& table, IndexDefinition& key) {
  const Dialect dialect = table.dialect();
  const std::vector<std::string> columns = key.all_columns();
  for (const IndexDefinition& covered : table.indices) {
    if (covered.purpose != Purpose::key || !has_names(dialect, columns, covered.all_columns())) {
      continue;
    }
    for (const std::string& column : columns) {
      if (table.find_column(column)->nullable &&
          (!has_name(dialect, covered.all_columns(), column) || has_name(dialect, covered.null_is_value, column))) {
        add_name(dialect, key.null_is_value, column);
      }
    }
  }
}

void settle(TableDefinition& table) {
  std::ranges::stable_sort(table.indices, {},
                           [](const IndexDefinition& index) { return std::pair(index.purpose, !index.looked_up); });
  std::vector<IndexDefinition> kept;
  for (const IndexDefinition& index : table.indices) {
    if (!is_needless(table, index, kept)) {
      kept.push_back(index);
    } else if (index.purpose == Purpose::unique) {
      // Another keeps its columns unique, but perhaps in another order.
      IndexDefinition for_order = index;
      for_order.purpose = Purpose::declared;
      if (!is_needless(table, for_order, kept)) {
        kept.push_back(std::move(for_order));
      }
    }
  }
  for (ColumnDefinition& column : table.columns) {
    column.nullable = column.nullable || std::ranges::any_of(table.placements, [&](const Placement* placement) {
                        return std::ranges::find(column.uses, placement, &ColumnUse::placement) == column.uses.end();
                      });
  }
  for (IndexDefinition& index : kept) {
    if (index.purpose == Purpose::key) {
      adopt_nulls_of_covered_keys(table, index);
    }
  }
  table.indices = std::move(kept);
}

}  // namespace

std::vector<std::string> IndexDefinition::all_columns() const {
  std::vector<std::string> all = columns;
  all.insert(all.end(), to_columns.begin(), to_columns.end());
  return all;
}

const ColumnDefinition* TableDefinition::find_column(std::string_view column_name) const {
  const auto found = std::ranges::find_if(
      columns, [&](const ColumnDefinition& column) { return same_name(dialect(), column.name, column_name); });
  return found == columns.end() ? nullptr : &*found;
}

TableDefinition& TableSet::find_or_add(Dialect dialect, const TableName& name) {
  const auto [position, is_new] = positions_.try_emplace(comparable_name(dialect, name), tables_.size());
  if (is_new) {
    tables_.push_back({.name = name});
  }
  return tables_[position->second];
}

StoredAttributes TableSet::locate(const Placement& placement, std::span<const std::size_t> attributes) {
  const Class& mapped = placement.mapped();
  for (const MappedTable& candidate : placement.model().tables_of(mapped)) {
    const auto position = positions_.find(comparable_name(placement.dialect(), placement.table(*candidate.owner)));
    StoredAttributes stored;
    const bool has_all = std::ranges::all_of(attributes, [&](std::size_t attribute) {
      if (attribute == mapped.unstored_source()) {
        return true;
      }
      add_name(placement.dialect(), stored.columns, placement.column(mapped.attributes[attribute]));
      return std::ranges::find(candidate.attributes, attribute, &Attribute::index) != candidate.attributes.end();
    });
    if (has_all && !stored.columns.empty() && position != positions_.end()) {
      stored.table = &tables_[position->second];
      return stored;
    }
  }
  return {};
}

IndexDefinition index_on(const Placement& placement, Purpose purpose, std::vector<std::string> columns) {
  const Class& mapped = placement.mapped();
  IndexDefinition index{
      .purpose = purpose, .columns = std::move(columns), .placement = &placement, .location = mapped.location};
  for (const Axis& axis : mapped.axes) {
    const std::string column = placement.column(mapped.attributes[axis.to]);
    if (!has_name(placement.dialect(), index.columns, column)) {
      index.to_columns.push_back(column);
    }
    if (axis.infinity_is_null) {
      index.null_is_value.push_back(column);
    }
  }
  return index;
}

std::vector<TableDefinition> define_tables(std::span<const Placement* const> placements, PureClasses pure) {
  std::vector<const Placement*> stored;
  TableSet tables;
  for (const Placement* placement : placements) {
    if (!placement->mapped().pure || pure == PureClasses::include) {
      stored.push_back(placement);
      add_class(tables, *placement);
    }
  }
  define_relationships(tables, stored);
  std::vector<TableDefinition> definitions = tables.take();
  std::ranges::for_each(definitions, settle);
  return definitions;
}

std::vector<const IndexDefinition*> unique_then_longest(const TableDefinition& table) {
  std::vector<const IndexDefinition*> indices;
  indices.reserve(table.indices.size());
  for (const IndexDefinition& index : table.indices) {
    indices.push_back(&index);
  }
  std::ranges::stable_sort(indices, std::greater(), [](const IndexDefinition* index) {
    return index->unique() ? std::numeric_limits<std::size_t>::max() : index->columns.size();
  });
  return indices;
}

bool has_name(Dialect dialect, std::span<const std::string> names, std::string_view name) {
  return std::ranges::any_of(names, [&](const std::string& other) { return same_name(dialect, other, name); });
}

bool has_names(Dialect dialect, std::span<const std::string> names, std::span<const std::string> wanted) {
  return std::ranges::all_of(wanted, [&](const std::string& name) { return has_name(dialect, names, name); });
}

bool serves(Dialect dialect, std::span<const std::string> indexed, bool unique, const IndexDefinition& wanted) {
  const std::vector<std::string>& columns = wanted.columns;
  if (wanted.purpose == Purpose::declared) {
    const std::size_t shared = std::min(indexed.size(), columns.size());
    return (unique || shared == columns.size()) &&
           same_names(dialect, indexed.first(shared), std::span(columns).first(shared));
  }
  return (unique && has_names(dialect, columns, indexed)) ||
         (indexed.size() >= columns.size() && has_names(dialect, indexed.first(columns.size()), columns));
}

}  // namespace attune::detail
