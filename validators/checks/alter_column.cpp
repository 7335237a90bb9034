#include "validators/checks/alter_column.hpp"

#include <fmt/core.h>

#include "core/catalog/sql_tokens.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

std::string alter_column(const std::string& table, const CatalogColumn& column, const std::string& action) {
  return fmt::format("ALTER TABLE {} ALTER COLUMN {} {}", table, quote_name(column.name), action);
}

// A change of type resets the collation, unless it names one.
std::string with_collation(const std::string& type, const CatalogColumn& column) {
  return column.collation.empty() ? type : fmt::format("{} COLLATE {}", type, column.collation);
}

std::string with_value_as(std::string_view check, const std::string& column) {
  std::string text;
  const char* copied = check.begin();
  for (const std::string_view token : sql_tokens(check)) {
    if (token == "VALUE") {
      text.append(copied, token.begin()).append(column);
      copied = token.end();
    }
  }
  return text.append(copied, check.end());
}

}  // namespace

std::string change_type_sql(const std::string& table, const CatalogColumn& column, const std::string& type) {
  // A cast to varchar(n) would cut long text silently, where an assignment refuses it.
  if (type.starts_with("varchar") || type == "text") {
    return alter_column(table, column, "TYPE " + with_collation(type, column));
  }
  // Of the numbers, only int can be cast to or from boolean.
  const bool through_int =
      (type == "boolean" && (column.base == "int2" || column.base == "int8" || column.base == "numeric")) ||
      column.base == "bool";
  return alter_column(
      table, column,
      fmt::format("TYPE {0} USING {1}{2}::{0}", type, quote_name(column.name), through_int ? "::int" : ""));
}

std::string change_null_sql(const std::string& table, const CatalogColumn& column, bool not_null) {
  return alter_column(table, column, not_null ? "SET NOT NULL" : "DROP NOT NULL");
}

std::vector<std::string> leave_domain_sql(const std::string& table, const CatalogColumn& column) {
  const CatalogDomain& domain = *column.domain;
  std::vector<std::string> sql{alter_column(table, column, "TYPE " + with_collation(domain.type, column))};
  if (!domain.default_value.empty()) {
    sql.push_back(alter_column(table, column, "SET DEFAULT " + domain.default_value));
  }
  if (!domain.check.empty()) {
    sql.push_back(
        fmt::format("ALTER TABLE {} ADD CHECK ({})", table, with_value_as(domain.check, quote_name(column.name))));
  }
  if (domain.not_null) {
    sql.push_back(change_null_sql(table, column, true));
  }
  return sql;
}

}  // namespace attune::detail
