#include "config/data/loading/staging.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace attune::detail {
namespace {

// The key and the as-of columns are in every table of a table-per-class hierarchy.
bool belongs_to_one_table(const Attribute* attribute) {
  return !attribute->key && attribute->role == Attribute::Role::plain;
}

std::size_t position_in(const DataRow& row, std::size_t attribute) {
  const auto found = std::ranges::find(row.attributes, attribute, &Attribute::index);
  return static_cast<std::size_t>(found - row.attributes.begin());
}

bool gives(const DataRow& row, std::size_t attribute) { return position_in(row, attribute) < row.attributes.size(); }

// Reladomo's files have a block for each level of a hierarchy, with that level's columns. A dump has whole objects.
// So a row starts at the highest table that it has something for.
const MappedTable* first_table_for(const DataRow& row, const std::vector<MappedTable>& tables) {
  if (tables.empty()) {
    throw Invalid(fmt::format("{} is abstract and has no table: name one of its subclasses", row.mapped->name));
  }
  return &*std::find_if(tables.begin(), tables.end() - 1, [&](const MappedTable& table) {
    return std::ranges::any_of(table.attributes, [&](const Attribute* attribute) {
      return belongs_to_one_table(attribute) && gives(row, attribute->index);
    });
  });
}

}  // namespace

Value source_value(const Class& mapped, const Value& given) {
  if (!mapped.source || given.is_null()) {
    return {};
  }
  const Attribute& attribute = mapped.attributes[*mapped.source];
  try {
    const Value value = parse_value(attribute.type, to_text(given));
    return mapped.stores_source() ? fit(mapped, attribute, value) : value;
  } catch (const Invalid& error) {
    throw Invalid(fmt::format("the source {}.{}: {}", mapped.name, attribute.name, error.what()));
  }
}

Value source_of_row(const DataFile& file, const DataRow& row) {
  const Class& mapped = *row.mapped;
  Value source = source_value(mapped, file.source);
  if (mapped.source && gives(row, *mapped.source)) {
    const Value& own = row.values[position_in(row, *mapped.source)];
    if (!source.is_null() && !own.is_null() && own != source) {
      throw Invalid(
          fmt::format("the row's source is {}, but {} was given for the file", to_text(own), to_text(source)));
    }
    source = own.is_null() ? source : own;
  }
  if (mapped.source && source.is_null()) {
    throw Invalid(fmt::format("{} is sharded: give --source, or a column {}", mapped.name,
                              mapped.attributes[*mapped.source].name));
  }
  return source;
}

void stamp_source(DataRow& row, const Value& source) {
  const Class& mapped = *row.mapped;
  if (!mapped.stores_source()) {
    return;
  }
  if (!gives(row, *mapped.source)) {
    row.with_source.assign(row.attributes.begin(), row.attributes.end());
    row.with_source.push_back(&mapped.attributes[*mapped.source]);
    row.attributes = row.with_source;
    row.values.emplace_back();
    row.is_instant.push_back(false);
  }
  row.values[position_in(row, *mapped.source)] = source;
}

const Placement& Staging::place(const DataFile& file, DataRow& row) {
  const Class& mapped = *row.mapped;
  const Value source = source_of_row(file, row);
  stamp_source(row, source);
  auto& [last_class, last_source, placement] = last_placed_;
  if (last_class != &mapped || last_source != source) {
    last_placed_ = {&mapped, source, &topology_.place(mapped, source)};
  }
  return *placement;
}

std::vector<Staging::Destination> Staging::plan(const DataFile& file, const Placement& placement, const DataRow& row) {
  const Class& mapped = *row.mapped;
  std::vector<Destination> destinations;
  const std::vector<MappedTable> tables = topology_.model().tables_of(mapped);
  const MappedTable* first = first_table_for(row, tables);
  for (const MappedTable& table : tables) {
    if (&table < first && std::ranges::any_of(table.attributes, belongs_to_one_table)) {
      continue;
    }
    StagedRows rows{.file = file.path.string(), .placement = &placement, .table = placement.table(*table.owner)};
    rows.unless_present = &table < first;
    std::vector<std::size_t> positions;
    for (const Attribute* attribute : table.attributes) {
      const bool implied = attribute->index == mapped.discriminator && !mapped.discriminator_value.is_null();
      if ((gives(row, attribute->index) || implied) && !attribute->sql.computed) {
        positions.push_back(gives(row, attribute->index) ? position_in(row, attribute->index) : discriminator);
        rows.attributes.push_back(attribute);
        rows.columns.push_back(placement.column(*attribute));
      }
    }
    if (positions.empty()) {
      throw Invalid(fmt::format("no column of the table {} is given", table.owner->table));
    }
    destinations.push_back({&rows_.emplace_back(std::move(rows)), std::move(positions)});
  }
  return destinations;
}

void Staging::add(const DataFile& file, DataRow& row) {
  constexpr std::size_t piece_bytes = 512 << 10;
  const Placement& placement = place(file, row);
  for (std::size_t position = 0; position < row.values.size(); ++position) {
    const Attribute& attribute = *row.attributes[position];
    Value& value = row.values[position];
    // Even a wall-clock time may be the infinity that is stored as null.
    if (row.is_instant[position] || (attribute.role == Attribute::Role::to && attribute.nullable &&
                                     placement.to_column(attribute, value).is_null())) {
      value = placement.to_column(attribute, value);
    }
  }
  Shape shape{&file, &placement, {row.attributes.begin(), row.attributes.end()}};
  auto known = destinations_.find(shape);
  if (known == destinations_.end()) {
    known = destinations_.emplace(std::move(shape), plan(file, placement, row)).first;
  }
  for (const auto& [rows, positions] : known->second) {
    const std::size_t before = rows->pending.size();
    Spool::encode(static_cast<std::int64_t>(row.line), rows->pending);
    for (const std::size_t position : positions) {
      Spool::encode(position == discriminator ? row.mapped->discriminator_value : row.values[position], rows->pending);
    }
    ++rows->count;
    pending_bytes_ += rows->pending.size() - before;
  }
  if (pending_bytes_ >= piece_bytes) {
    store_pending();
  }
}

void Staging::store_pending() {
  for (StagedRows& rows : rows_) {
    if (!rows.pending.empty()) {
      rows.pieces.push_back(spool_.store(rows.pending));
      std::string().swap(rows.pending);
    }
  }
  pending_bytes_ = 0;
}

}  // namespace attune::detail
