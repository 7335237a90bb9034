#include "validators/checks/subject.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>

#include "core/schema/column_sql.hpp"
#include "core/topology/names.hpp"
#include "validators/checks/alter_column.hpp"

namespace attune::detail {

bool is_written(const Placement& placement) {
  return placement.mapped().transactional && !placement.options().read_only;
}

std::string Subject::table_text() const { return to_text(wanted.name); }
std::string Subject::table_sql() const { return quote_table(wanted.name); }

Finding& Subject::report(Check check, Severity severity, std::string message, std::string fix) {
  const Placement& placement = *wanted.placements.front();
  return findings.emplace_back(
      Finding{.check = check,
              .severity = severity,
              .class_name = placement.mapped().name,
              .table = table_text(),
              .database = placement.database().name(),
              .source = placement.source().is_null() ? std::nullopt : std::optional(to_text(placement.source())),
              .location = placement.mapped().location,
              .message = std::move(message),
              .fix = std::move(fix)});
}

Finding& Subject::report(Check check, Severity severity, const ColumnDefinition& column, std::string message,
                         std::string fix) {
  Finding& finding = report(check, severity, std::move(message), std::move(fix));
  const ColumnUse& use = column.uses.front();
  finding.class_name = use.placement->mapped().name;
  finding.attribute = use.attribute->name;
  finding.column = column.name;
  finding.location = use.attribute->location;
  return finding;
}

std::string Subject::type_for(const ColumnDefinition& column) const {
  return found.is_strict ? strict_type_sql(column) : column_type_sql(dialect(), column);
}

std::string Subject::run(std::vector<std::string> sql) {
  statements.insert(statements.end(), sql.begin(), sql.end());
  return *migrated_fixes.insert(absl::StrJoin(sql, "; ") + ";").first;
}

std::string Subject::change(const CatalogColumn& column, const ColumnChange& change) {
  const std::string name = quote_name(column.name);
  const std::string wish = change.type.value_or(change.not_null == true ? "NOT NULL" : "NULL");
  if (!found.is_table()) {
    return fmt::format("redefine {} so that {} is {}", table_sql(), name, wish);
  }
  if (dialect() == Dialect::sqlite) {
    ColumnChange& all = changes[column.name];
    all = {change.type ? change.type : all.type, change.not_null ? change.not_null : all.not_null};
    return *migrated_fixes
                .insert(fmt::format("rebuild {} with {} {} (--fix-sql prints the steps)", table_sql(), name, wish))
                .first;
  }
  std::vector<std::string> sql;
  const bool domain_is_in_the_way =
      column.domain && (change.type || (column.domain->not_null && change.not_null == false));
  if (domain_is_in_the_way && out_of_domain.insert(column.name).second) {
    sql = leave_domain_sql(table_sql(), column);
  }
  sql.push_back(change.type ? change_type_sql(table_sql(), column, *change.type)
                            : change_null_sql(table_sql(), column, change.not_null == true));
  return run(std::move(sql));
}

Severity Subject::if_written() const {
  return std::ranges::any_of(wanted.placements, [](const Placement* placement) { return is_written(*placement); })
             ? Severity::error
             : Severity::warning;
}

Severity Subject::if_written(const ColumnDefinition& column) const {
  return std::ranges::any_of(column.uses, [](const ColumnUse& use) { return is_written(*use.placement); })
             ? Severity::error
             : Severity::warning;
}

}  // namespace attune::detail
