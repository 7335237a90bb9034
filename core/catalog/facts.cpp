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

std::optional<KeptValues> values_kept_by(const CatalogColumn& column) {
  static const std::map<std::string, Type> types{
      {"bool", Type::boolean},         {"int2", Type::int64},     {"int4", Type::int64},
      {"int8", Type::int64},           {"float8", Type::float64}, {"numeric", Type::decimal},
      {"text", Type::string},          {"varchar", Type::string}, {"uuid", Type::string},
      {"enum", Type::string},          {"date", Type::date},      {"timestamp", Type::timestamp},
      {"timestamptz", Type::timestamp}};
  const auto found = types.find(column.base);
  if (found == types.end() || column.computed) {
    return std::nullopt;
  }
  const Type type = found->second;
  if (!column.size) {
    return KeptValues{type};
  }
  if (type == Type::string) {
    return KeptValues{.type = type, .length = static_cast<std::size_t>(*column.size)};
  }
  return KeptValues{type, type == Type::decimal ? column.scale : *column.size};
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
      if (const auto kept = values_kept_by(column)) {
        facts.kept[column.name] = *kept;
      }
    } else {
      facts.columns[absl::AsciiStrToLower(column.name)] = sqlite_facts(column);
    }
  }
  return facts;
}

}  // namespace attune::detail
