#include "core/topology/support_tables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "attune/error.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

SupportObject support_table(const char* name, const char* columns) {
  return {{"", name}, {fmt::format("CREATE TABLE IF NOT EXISTS {} ({})", name, columns)}};
}

}  // namespace

SupportObject counter_table() {
  return support_table("attune_sequences",
                       "name TEXT NOT NULL PRIMARY KEY, format INTEGER NOT NULL, next_value BIGINT NOT NULL");
}

std::vector<SupportObject> support_tables(Dialect dialect, const Class& mapped) {
  const auto needs_counter = [dialect](const Attribute& attribute) {
    const KeyStrategy strategy = attribute.generation.strategy;
    // SQLite has no sequences, so a counter stands in for a native one.
    return strategy == KeyStrategy::simulated_sequence ||
           (strategy == KeyStrategy::sequence && dialect == Dialect::sqlite);
  };
  std::vector<SupportObject> tables;
  if (std::ranges::any_of(mapped.attributes, needs_counter)) {
    tables.push_back(counter_table());
  }
  if (mapped.drafts) {
    tables.push_back(support_table(
        "attune_drafts",
        "name TEXT NOT NULL PRIMARY KEY, format INTEGER NOT NULL, owner TEXT NOT NULL, state TEXT NOT NULL"));
    tables.push_back(
        support_table("attune_draft_steps",
                      "draft TEXT NOT NULL, step INTEGER NOT NULL, taken_at TEXT NOT NULL, owner TEXT NOT NULL, "
                      "action TEXT NOT NULL, note TEXT NOT NULL, PRIMARY KEY (draft, step)"));
    tables.push_back(
        support_table("attune_draft_keys",
                      "table_name TEXT NOT NULL, object_key TEXT NOT NULL, draft TEXT NOT NULL, edit TEXT NOT NULL, "
                      "PRIMARY KEY (table_name, object_key)"));
    tables.back().statements.emplace_back(
        "CREATE INDEX IF NOT EXISTS attune_draft_keys_draft ON attune_draft_keys (draft)");
  }
  return tables;
}

TableName native_sequence(const Placement& placement, const Attribute& attribute) {
  const std::string& schema = placement.route().schema.empty() ? placement.options().schema : placement.route().schema;
  return stored_table(Dialect::postgres, schema, attribute.generation.sequence);
}

bool counts_across_shards(const Class& mapped, const Attribute& attribute) {
  const KeyGeneration& generation = attribute.generation;
  return mapped.source && generation.strategy == KeyStrategy::simulated_sequence && !generation.per_source;
}

// A SQLite file will not do, since the transaction that asks for a key may hold its write lock.
std::shared_ptr<ConnectionSource> shared_counter_database(Router& router) {
  try {
    const Route route = router.route({});
    return route.database && route.database->dialect() == Dialect::postgres ? route.database : nullptr;
  } catch (const Invalid&) {
    return nullptr;
  }
}

}  // namespace attune::detail
