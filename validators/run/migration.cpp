#include "validators/run/migration.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/catalog/sql_tokens.hpp"
#include "core/catalog/sqlite_table_text.hpp"
#include "core/sql/script.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

// `tokens` are a column's name, its type and its constraints.
std::string changed_column(Tokens tokens, const ColumnChange& change) {
  const std::size_t type_end = find_outside_brackets(tokens, [&](std::size_t at) {
    return at > 0 && std::ranges::any_of(std::array{"constraint", "primary", "not", "null", "unique", "check",
                                                    "default", "collate", "references", "generated", "as"},
                                         [&](const char* word) { return is_word(tokens[at], word); });
  });
  const Tokens rest = tokens.subspan(type_end);
  std::vector<std::string> parts{std::string(tokens.front()),
                                 change.type.value_or(spanned_text(tokens.subspan(1, type_end - 1)))};
  const std::size_t start = find_outside_brackets(rest, [&](std::size_t at) {
    return change.not_null == false && at + 1 < rest.size() && is_word(rest[at], "not") &&
           is_word(rest[at + 1], "null");
  });
  const bool has_conflict_clause = start + 2 < rest.size() && is_word(rest[start + 2], "on");
  parts.push_back(spanned_text(rest.first(start)));
  parts.push_back(spanned_text(rest.subspan(std::min(rest.size(), start + (has_conflict_clause ? 5 : 2)))));
  parts.emplace_back(change.not_null == true ? "NOT NULL" : "");
  std::erase(parts, "");
  return absl::StrJoin(parts, " ");
}

// The stored text is edited, so that the checks, defaults and comments that no pragma shows are kept.
std::string changed_definition(const Subject& subject) {
  const std::string_view original = subject.found.definition;
  const std::vector<std::string_view> all = sql_tokens(original);
  const std::vector<Tokens> parts = table_parts(all);
  std::string text;
  const char* copied = original.begin();
  for (std::size_t at = 0; at < subject.found.columns.size(); ++at) {
    if (const auto change = subject.changes.find(subject.found.columns[at].name); change != subject.changes.end()) {
      text.append(copied, parts.at(at).front().begin()).append(changed_column(parts[at], change->second));
      copied = parts[at].back().end();
    }
  }
  return text.append(copied, original.end());
}

// The old table is kept, since the sqlite3 program carries on after a statement fails.
std::string rebuild_sql(const Subject& subject) {
  const CatalogTable& table = subject.found;
  const std::string name = quote_table(table.qualified);
  const std::string old_name = table.qualified.name + "_before_migration";
  std::vector<std::string> steps{fmt::format("ALTER TABLE {} RENAME TO {}", name, quote_name(old_name)),
                                 changed_definition(subject)};
  std::vector<std::string> columns;
  for (const CatalogColumn& column : table.columns) {
    if (!column.computed) {
      columns.push_back(quote_name(column.name));
    }
  }
  if (std::ranges::any_of(sql_tokens(table.definition),
                          [](std::string_view token) { return is_word(token, "autoincrement"); })) {
    steps.push_back(fmt::format("INSERT INTO sqlite_sequence SELECT {}, seq FROM sqlite_sequence WHERE name = {}",
                                quote_text(table.qualified.name), quote_text(old_name)));
  }
  steps.push_back(fmt::format("INSERT OR ROLLBACK INTO {0} ({1}) SELECT {1} FROM {2}", name,
                              absl::StrJoin(columns, ", "), quote_name(old_name)));
  for (const CatalogIndex& index : table.indices) {
    if (!index.definition.empty()) {
      append_statements(steps, {"DROP INDEX " + quote_name(index.name), spanned_text(sql_tokens(index.definition))});
    }
  }
  for (const CatalogTrigger& trigger : table.triggers) {
    append_statements(steps, {"DROP TRIGGER " + quote_name(trigger.name), trigger.definition});
  }
  return as_script(steps) +
         sql_comment(fmt::format("Once you have checked the result: DROP TABLE {};", quote_name(old_name)));
}

// PostgreSQL refuses to retype a column that a trigger's condition names, as those of capture do the source.
std::string free_source_column_sql(const Subject& subject) {
  const CatalogColumn* source = subject.find(subject.wanted.source_column);
  const auto retypes_it = [&](const std::string& statement) {
    return statement.find(fmt::format(" ALTER COLUMN {} TYPE ", quote_name(source->name))) != std::string::npos;
  };
  if (source == nullptr || std::ranges::none_of(subject.statements, retypes_it)) {
    return {};
  }
  std::vector<std::string> drops;
  for (const CatalogTrigger& trigger : subject.found.triggers) {
    if (!trigger.cloned && trigger.condition.starts_with("attune_capture.admit_source(")) {
      drops.push_back(fmt::format("DROP TRIGGER {} ON {}", quote_name(trigger.name), subject.table_sql()));
    }
  }
  return as_script(drops);
}

}  // namespace

std::string migration_sql(const std::string& database, std::span<const Subject> subjects) {
  std::string body;
  bool rebuilds = false;
  for (const Subject& subject : subjects) {
    for (const Finding& finding : subject.findings) {
      body += sql_comment(finding.message);
      if (std::ranges::none_of(subject.migrated_fixes,
                               [&](const std::string& fix) { return finding.fix.ends_with(fix); })) {
        body += sql_comment("  By hand: " + finding.fix);
      }
    }
    rebuilds = rebuilds || !subject.changes.empty();
    body += (subject.changes.empty() ? "" : rebuild_sql(subject)) + free_source_column_sql(subject) +
            as_script(subject.statements);
  }
  if (body.empty()) {
    return {};
  }
  // With these, other tables and views go on referring to the name rather than following the renamed table.
  const char* const before = rebuilds ? "PRAGMA foreign_keys = OFF;\nPRAGMA legacy_alter_table = ON;\n" : "";
  const char* const after = rebuilds ? "PRAGMA legacy_alter_table = OFF;\n" : "";
  return fmt::format("{}{}BEGIN;\n{}COMMIT;\n{}-- Then run `attune init`, which brings change capture up to date.\n",
                     sql_comment(database), before, body, after);
}

std::string migration_sql(const Finding& finding, std::span<const std::string> statements) {
  return sql_comment(finding.database) + sql_comment(finding.message) + as_script(statements);
}

}  // namespace attune::detail
