// The part of the table check that holds a database to the SQL in its mappings.
#include <absl/strings/match.h>
#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>

#include "core/catalog/cells.hpp"
#include "core/catalog/sql_tokens.hpp"
#include "core/schema/column_sql.hpp"
#include "core/sql/stored_values.hpp"
#include "core/topology/names.hpp"
#include "validators/checks/checks.hpp"

namespace attune::detail {
namespace {

bool is_declared_as(Subject& subject, const CatalogColumn& found, const std::string& type) {
  const std::string& plain = found.domain ? found.domain->type : found.declared;
  bool is_same = absl::EqualsIgnoreCase(type, found.declared) || absl::EqualsIgnoreCase(type, plain);
  if (!is_same && subject.dialect() == Dialect::postgres) {  // which has several names for a type
    subject.connection.query({"SELECT to_regtype($1) = to_regtype($2)", {Value(type), Value(plain)}},
                             [&](const ResultRow& row) { is_same = flag_cell(row, 0); });
  }
  return is_same;
}

void check_labels(Subject& subject, const ColumnDefinition& wanted, const CatalogColumn& found) {
  const Attribute& attribute = wanted.attribute();
  const std::string type = found.domain ? found.domain->type : found.declared;
  for (const Enumerator& enumerator : attribute.enumerators) {
    if (const std::string label = to_text(enumerator.value); std::ranges::count(found.labels, label) == 0) {
      subject.report(
          Check::table, subject.if_written(wanted), wanted,
          fmt::format("the enum type {} has no value {}", type, quote_text(label)),
          "remove the enumerator, or: " +
              subject.run({fmt::format("ALTER TYPE {} ADD VALUE IF NOT EXISTS {}", type, quote_text(label))}));
    }
  }
  for (const std::string& label : found.labels) {
    if (std::ranges::count(attribute.enumerators, Value(label), &Enumerator::value) == 0) {
      subject.report(Check::table, Severity::warning, wanted,
                     fmt::format("the enum type {} has the value {}, which {} lacks", type, quote_text(label),
                                 attribute.enum_name),
                     "add an <Enumerator> for it");
    }
  }
}

void report_missing_default(Subject& subject, const ColumnDefinition& wanted, const CatalogColumn& found) {
  const bool can_add = subject.dialect() == Dialect::postgres && has_sql_for(wanted.mapped(), Dialect::postgres) &&
                       !wanted.attribute().sql.default_value.empty();
  subject.report(
      Check::table, subject.if_written(wanted), wanted,
      fmt::format("the attribute has a default, but the column {}.{} has none", subject.table_text(), found.name),
      "take the default out of the mapping, or" +
          (can_add
               ? ": " + subject.run({fmt::format("ALTER TABLE {} ALTER COLUMN {} SET DEFAULT {}", subject.table_sql(),
                                                 quote_name(found.name), default_sql(subject.dialect(), wanted))})
               : " give the column one"));
}

bool has_check(const Subject& subject, const CheckConstraint& wanted) {
  const auto words_of = [](const std::string& sql) {
    std::vector<std::string_view> tokens = sql_tokens(sql);
    std::erase_if(tokens, [](std::string_view token) { return token == "(" || token == ")"; });
    return tokens;
  };
  return std::ranges::any_of(subject.found.checks, [&](const CatalogCheckConstraint& found) {
    return (!wanted.name.empty() && same_name(subject.dialect(), found.name, wanted.name)) ||
           std::ranges::equal(words_of(found.condition), words_of(wanted.condition), is_word);
  });
}

void check_delete_action(Subject& subject, const ForeignKeyDefinition& wanted) {
  const auto found = std::ranges::find_if(subject.found.foreign_keys, [&](const CatalogForeignKey& key) {
    return same_name(subject.dialect(), key.target.name, wanted.target.name) &&
           key.columns.size() == wanted.columns.size() && has_names(subject.dialect(), key.columns, wanted.columns);
  });
  const bool is_there = found != subject.found.foreign_keys.end();
  if (!wanted.on_delete.empty() && (!is_there || found->on_delete != wanted.on_delete)) {
    subject.report(
        Check::table, Severity::warning,
        fmt::format("the mapping says ON DELETE {} for {} ({}), but {}", wanted.on_delete, subject.table_text(),
                    absl::StrJoin(wanted.columns, ", "),
                    !is_there ? "there is no such foreign key"
                              : "the foreign key has " + (found->on_delete.empty() ? "NO ACTION" : found->on_delete)),
        "change onDelete, or the foreign key");
  }
}

std::string collation_in_use(const ColumnDefinition& column, const CatalogColumn& found) {
  const std::string_view own = own_collation(*column.uses.front().placement, column.attribute());
  return !own.empty() ? std::string(own) : (found.collation.empty() ? "BINARY" : found.collation);
}

// SQLite compares by the collation of whichever column is searched, so the two directions would disagree.
void check_collations(Subject& subject, const ForeignKeyDefinition& key, const TableDefinition& target,
                      const CatalogTable& found_target) {
  for (std::size_t at = 0; at < key.columns.size(); ++at) {
    const ColumnDefinition& near = *subject.wanted.find_column(key.columns[at]);
    const CatalogColumn* found_near = subject.find(key.columns[at]);
    const CatalogColumn* found_far = found_target.find_column(Dialect::sqlite, key.target_columns[at]);
    if (found_near == nullptr || found_far == nullptr || near.type != Type::string) {
      continue;
    }
    const std::string wanted = collation_in_use(*target.find_column(key.target_columns[at]), *found_far);
    if (!absl::EqualsIgnoreCase(collation_in_use(near, *found_near), wanted)) {
      subject.report(Check::table, Severity::error, near,
                     fmt::format("{}.{} refers to {}.{}, which is compared by {}, so the relationship finds other rows "
                                 "in one direction than in the other",
                                 subject.table_text(), near.name, to_text(target.name), found_far->name, wanted),
                     fmt::format(R"(set collation="{}")", wanted));
    }
  }
}

}  // namespace

void check_column_sql(Subject& subject, const ColumnDefinition& wanted, const CatalogColumn& found) {
  const Attribute& attribute = wanted.attribute();
  const std::string column = subject.table_text() + "." + found.name;
  if (attribute.form == Form::enumeration && found.base == "enum") {
    check_labels(subject, wanted, found);
  }
  if (const std::string type = column_type_sql(subject.dialect(), wanted);
      type == attribute.sql.type && !is_declared_as(subject, found, type)) {
    subject.report(Check::table, Severity::warning, wanted,
                   fmt::format("sqlType is {}, but the column {} is {}", type, column, found.declared),
                   fmt::format(R"(set sqlType="{}")", found.declared));
  }
  // Without its SQL, either may be the work of a trigger.
  if (!attribute.sql.default_value.empty() && !found.has_default) {
    report_missing_default(subject, wanted, found);
  }
  if (!attribute.sql.computed_as.empty() && !found.computed) {
    subject.report(Check::table, subject.if_written(wanted), wanted,
                   fmt::format("the attribute is computed, but the column {} is not, so nothing writes it", column),
                   "take computedAs out of the mapping, or make the column a generated one");
  }
}

void check_constraints(Subject& subject, std::span<const TableDefinition> tables,
                       std::span<const CatalogTable> catalog) {
  if (!subject.found.is_table()) {
    return;
  }
  for (const CheckConstraint* check : subject.wanted.checks) {
    if (!has_check(subject, *check)) {
      subject
          .report(Check::table, Severity::warning,
                  fmt::format("{} lacks the constraint {}", subject.table_text(), check_sql(*check)),
                  subject.dialect() == Dialect::postgres
                      ? subject.run({fmt::format("ALTER TABLE {} ADD {}", subject.table_sql(), check_sql(*check))})
                      : "rebuild the table with it")
          .location = check->location;
    }
  }
  for (const ForeignKeyDefinition& key : subject.wanted.foreign_keys) {
    check_delete_action(subject, key);
    const auto target = std::ranges::find(tables, key.target, &TableDefinition::name);
    if (subject.dialect() == Dialect::sqlite && target != tables.end()) {
      check_collations(subject, key, *target, catalog[static_cast<std::size_t>(target - tables.begin())]);
    }
  }
}

}  // namespace attune::detail
