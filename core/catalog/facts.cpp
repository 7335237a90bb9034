// From a table's description to what the SQL for it depends on.
#include <absl/strings/ascii.h>

#include <algorithm>

#include "core/catalog/catalog.hpp"

namespace attune::detail {
namespace {

ColumnFacts postgres_facts(const CatalogColumn& column) {
  if (column.base == "uuid") {
    return {ColumnKind::uuid, "uuid"};
  }
  if (column.base == "enum") {
    return {.kind = ColumnKind::enumeration, .labels = column.labels};
  }
  if (column.base == "timestamptz") {
    return {ColumnKind::zoned, "timestamptz"};
  }
  if (column.base == "interval") {
    return {ColumnKind::interval};
  }
  if (column.base == "float4" || column.base == "float8") {
    return {ColumnKind::floating};
  }
  if (column.base == "citext") {
    return {ColumnKind::loose, column.domain ? column.domain->type : column.declared};
  }
  if (column.base == "bpchar") {
    return {ColumnKind::loose, "bpchar"};
  }
  return {column.is_text && !column.exact ? ColumnKind::loose : ColumnKind::usual};
}

// Only for a decimal does it matter that a column is floating, so an integer one is left as it is.
ColumnFacts sqlite_facts(const CatalogColumn& column) {
  const Affinity affinity = sqlite_affinity(column);
  if (affinity == Affinity::real || affinity == Affinity::numeric) {
    return {ColumnKind::floating};
  }
  return {affinity == Affinity::blob ? ColumnKind::untyped : ColumnKind::usual};
}

// On SQLite the type is not known.
bool may_fire_on_insert(const CatalogTrigger& trigger) {
  constexpr std::int64_t on_insert = 0b100;
  return !trigger.name.starts_with("attune_capture_") && (trigger.type == 0 || (trigger.type & on_insert) != 0);
}

}  // namespace

TableFacts facts_about(Dialect dialect, const CatalogTable& table) {
  TableFacts facts{.encoding = table.encoding,
                   .diverts_inserts = table.is_table() && (table.has_rules || (table.kind == TableKind::table &&
                                                                               !table.descendants.empty())),
                   .inserts_spread = !table.is_table() || table.writes_spread || !table.descendants.empty() ||
                                     std::ranges::any_of(table.triggers, may_fire_on_insert)};
  for (const CatalogColumn& column : table.columns) {
    if (dialect == Dialect::postgres) {
      facts.columns[column.name] = postgres_facts(column);
    } else {
      facts.columns[absl::AsciiStrToLower(column.name)] = sqlite_facts(column);
    }
  }
  return facts;
}

}  // namespace attune::detail
