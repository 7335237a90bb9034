#include "core/keys/support_tables.hpp"

#include <algorithm>

namespace attune::detail {

std::vector<std::string> support_tables_sql(Dialect dialect, const Class& mapped) {
  const auto needs_counter = [dialect](const Attribute& attribute) {
    const KeyStrategy strategy = attribute.generation.strategy;
    // SQLite has no sequences, so a counter stands in for a native one.
    return strategy == KeyStrategy::simulated_sequence ||
           (strategy == KeyStrategy::sequence && dialect == Dialect::sqlite);
  };
  std::vector<std::string> statements;
  if (std::ranges::any_of(mapped.attributes, needs_counter)) {
    statements.emplace_back(
        "CREATE TABLE IF NOT EXISTS attune_sequences "
        "(name TEXT NOT NULL PRIMARY KEY, format INTEGER NOT NULL, next_value BIGINT NOT NULL)");
  }
  if (mapped.drafts) {
    statements.emplace_back(
        "CREATE TABLE IF NOT EXISTS attune_drafts "
        "(name TEXT NOT NULL PRIMARY KEY, format INTEGER NOT NULL, owner TEXT NOT NULL, state TEXT NOT NULL)");
    statements.emplace_back(
        "CREATE TABLE IF NOT EXISTS attune_draft_steps "
        "(draft TEXT NOT NULL, step INTEGER NOT NULL, taken_at TEXT NOT NULL, owner TEXT NOT NULL, "
        "action TEXT NOT NULL, note TEXT NOT NULL, PRIMARY KEY (draft, step))");
    statements.emplace_back(
        "CREATE TABLE IF NOT EXISTS attune_draft_keys "
        "(table_name TEXT NOT NULL, object_key TEXT NOT NULL, draft TEXT NOT NULL, edit TEXT NOT NULL, "
        "PRIMARY KEY (table_name, object_key))");
    statements.emplace_back("CREATE INDEX IF NOT EXISTS attune_draft_keys_draft ON attune_draft_keys (draft)");
  }
  return statements;
}

}  // namespace attune::detail
