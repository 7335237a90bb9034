#include "core/transaction/upserts/unique_index.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "core/catalog/catalog.hpp"
#include "core/catalog/sql_tokens.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

constexpr const char* parts_of_postgres_index = R"(
SELECT pg_catalog.pg_get_indexdef(i.indexrelid, part, false), coalesce(pg_catalog.pg_get_expr(i.indpred, i.indrelid), '')
FROM pg_catalog.pg_index i JOIN pg_catalog.pg_class c ON c.oid = i.indexrelid,
     pg_catalog.generate_series(1, i.indnkeyatts::int) part
WHERE i.indrelid = pg_catalog.to_regclass($1) AND c.relname = $2 AND i.indisunique ORDER BY part)";

constexpr const char* text_of_sqlite_index = R"(
SELECT s.sql FROM pragma_index_list($1) l JOIN sqlite_schema s ON s.name = l.name
WHERE l."unique" AND l.name = $2 COLLATE NOCASE AND s.sql IS NOT NULL)";

std::string text_spanned(std::span<const std::string_view> tokens) {
  return {tokens.front().begin(), tokens.back().end()};
}

// From "CREATE UNIQUE INDEX name ON table (part, part DESC) WHERE predicate".
ConflictTarget target_in_definition(std::string_view definition) {
  const std::vector<std::string_view> tokens = sql_tokens(definition);
  ConflictTarget target;
  auto start = std::ranges::find(tokens, "(") + 1;
  auto at = start;
  for (int depth = 1; depth > 0; ++at) {
    depth += (*at == "(" ? 1 : 0) - (*at == ")" ? 1 : 0);
    if (depth == 0 || (depth == 1 && *at == ",")) {
      const bool has_direction = is_word(at[-1], "ASC") || is_word(at[-1], "DESC");
      target.parts.push_back("(" + text_spanned({start, has_direction ? at - 1 : at}) + ")");
      start = at + 1;
    }
  }
  target.predicate = at != tokens.end() ? text_spanned({at + 1, tokens.end()}) : "";
  return target;
}

ConflictTarget target_in_database(Connection& connection, const Storage& storage, const std::string& name) {
  const StoredTable& table = storage.tables.front();
  ConflictTarget target;
  if (connection.dialect() == Dialect::postgres) {
    connection.query({parts_of_postgres_index, {Value(table.quoted), Value(name)}}, [&](const ResultRow& row) {
      target.parts.push_back("(" + to_text(row.get(0)) + ")");
      target.predicate = to_text(row.get(1));
    });
  } else {
    connection.query({text_of_sqlite_index, {Value(table.name.name), Value(name)}},
                     [&](const ResultRow& row) { target = target_in_definition(to_text(row.get(0))); });
  }
  if (target.parts.empty()) {
    throw Invalid(fmt::format("neither the mapping of {} nor its table has a unique index named '{:.200}'",
                              storage.mapped.name, name));
  }
  return target;
}

// An adopted table may have an index that lacks the source's column, and then that is the one that a row runs into.
bool is_unique_without_source(Connection& connection, const Storage& storage, std::span<const std::size_t> attributes) {
  return storage.placement.known_columns().is_unique(attributes.subspan(1), [&] {
    std::vector<std::string> columns;
    for (const std::size_t attribute : attributes.subspan(1)) {
      columns.push_back(storage.placement.column(storage.mapped.attributes[attribute]));
    }
    const auto is_column = [&](const CatalogIndex::Part& part) {
      return std::ranges::any_of(
          columns, [&](const std::string& name) { return same_name(connection.dialect(), name, part.column); });
    };
    return std::ranges::any_of(
        read_catalog(connection, {&storage.tables.front().name, 1}).front().indices, [&](const CatalogIndex& index) {
          return index.unique && index.predicate.empty() && index.parts.size() == columns.size() &&
                 std::ranges::all_of(index.parts, is_column);
        });
  });
}

}  // namespace

ConflictTarget conflict_target(Connection& connection, const Storage& storage, const OnConflict& on_conflict) {
  const Model& model = storage.placement.model();
  const Class& mapped = storage.mapped;
  ConflictTarget target{.attributes = on_conflict.attributes.empty() ? mapped.key : on_conflict.attributes};
  if (!on_conflict.index.empty()) {
    const Index* index = nullptr;
    for (const Class* by = &mapped; by != nullptr && index == nullptr;
         by = by->parent ? &model[*by->parent] : nullptr) {
      const auto named = std::ranges::find(by->indices, on_conflict.index, &Index::name);
      index = named != by->indices.end() && named->unique ? &*named : nullptr;
    }
    if (index == nullptr) {
      return target_in_database(connection, storage, on_conflict.index);
    }
    target.attributes = index->attributes;
  }
  std::erase(target.attributes, mapped.unstored_source());
  for (const std::size_t attribute : target.attributes) {
    if (attribute >= mapped.attributes.size()) {
      throw Invalid(fmt::format("{} has no attribute at position {}", mapped.name, attribute));
    }
    target.parts.push_back(quote_name(storage.placement.column(mapped.attributes[attribute])));
  }
  target.spans_sources = mapped.stores_source() && target.attributes.size() > 1 &&
                         target.attributes.front() == mapped.source &&
                         is_unique_without_source(connection, storage, target.attributes);
  return target;
}

}  // namespace attune::detail
