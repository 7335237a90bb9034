#include "cli/commands/introspect/attribute_options.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <fmt/core.h>

#include <algorithm>

#include "core/catalog/sql_tokens.hpp"
#include "core/sql/stored_values.hpp"

namespace attune::cli {
namespace {

using detail::CatalogColumn;

bool has_plain_scale(const CatalogColumn& column) {
  return column.size && *column.size >= 1 && *column.size <= Decimal::max_digits && column.scale >= 0 &&
         column.scale <= *column.size;
}

// True if `init` would make such a column without being told its type.
bool has_usual_type(Dialect dialect, const Attribute& type, const CatalogColumn& column, const std::string& declared) {
  const std::string& base = column.base;
  if (type.form != Form::plain) {
    return dialect == Dialect::postgres &&
           (type.form == Form::array
                ? declared == detail::postgres_array_type(type)
                : type.form != Form::sql_text && (declared == "uuid" || declared == "jsonb" || declared == "interval"));
  }
  if (type.type == Type::string) {
    return dialect == Dialect::postgres ? base == "varchar" && column.size : column.is_text;
  }
  if (dialect == Dialect::postgres) {
    return type.type == Type::decimal ? !column.size || has_plain_scale(column) : base != "timestamptz" && !column.size;
  }
  const std::string usual = is_integer(type.type) ? "int" : absl::AsciiStrToLower(std::string(java_name(type.type)));
  return absl::StrContains(base, usual) || (base == "blob" && type.type == Type::bytes) ||
         (base == "decimal_text" && type.type == Type::decimal);
}

// The column's type is enough to tell PostgreSQL that of a literal, and then SQLite can read it too.
std::string without_cast(const std::string& sql) {
  const std::vector<std::string_view> tokens = detail::sql_tokens(sql);
  if (tokens.empty() || !tokens.front().starts_with('\'')) {
    return sql;
  }
  const std::string_view rest = std::string_view(sql).substr(tokens.front().size());
  return rest.starts_with("::") && rest.find_first_of("':|+-*/", 2) == std::string_view::npos
             ? std::string(tokens.front())
             : sql;
}

}  // namespace

void add_type_options(InferredElement& element, const Attribute& type, const CatalogColumn& column) {
  const bool is_string = type.type == Type::string && type.form == Form::plain;
  if (is_string && column.size > 0) {
    element.add("maxLength", std::to_string(*column.size));
  }
  if (is_string && column.base != "bpchar") {
    element.add("trim", "false");
  }
  if (type.type == Type::decimal && has_plain_scale(column)) {
    element.add("precision", std::to_string(*column.size));
    element.add("scale", std::to_string(column.scale));
  }
  if (type.type == Type::timestamp && column.base == "timestamptz") {
    element.add("timezoneConversion", "convert-to-utc");
  }
  if (type.type == Type::timestamp && (column.size.value_or(6) < 6 || type.stored_as == "unix-milliseconds")) {
    element.add("timestampPrecision", "millisecond");
  }
  if (type.type == Type::time && column.size.value_or(3) < 3) {
    element.add("modifyTimePrecisionOnSet", "tenMillisecond");
  }
  if (!type.stored_as.empty()) {
    element.add("storedAs", type.stored_as);
  }
}

void add_enumerators(InferredElement& element, const CatalogColumn& column) {
  for (const std::string& label : column.labels) {
    element.children.push_back({.tag = "Enumerator", .attributes = {{"value", label}}, .identity = label});
  }
}

bool add_column_sql(InferredElement& element, Dialect dialect, const Attribute& type, const CatalogColumn& column,
                    const std::string& collation) {
  bool has_sql = false;
  const auto add_sql = [&](const char* name, std::string sql) {
    element.add(name, std::move(sql));
    has_sql = true;
  };
  const std::string& declared = column.domain ? column.domain->type : column.declared;
  if (!declared.empty() && column.base != "any" && !has_usual_type(dialect, type, column, declared)) {
    add_sql("sqlType", declared);
  }
  if (!collation.empty() && type.type == Type::string) {
    add_sql("collation", collation);
  }
  const std::string& expression =
      column.expression.empty() && column.domain ? column.domain->default_value : column.expression;
  const bool is_spelt = !expression.empty() && std::ranges::none_of(expression, [](unsigned char letter) {
    return absl::ascii_iscntrl(letter) && !absl::ascii_isspace(letter);
  });
  if (column.computed) {
    is_spelt ? add_sql("computedAs", expression) : element.add("computed", "true");
  } else if (column.has_default &&
             std::ranges::count(element.attributes, "identity", &std::pair<std::string, std::string>::first) == 0) {
    is_spelt ? add_sql("default", without_cast(expression)) : element.add("hasDefault", "true");
  }
  return has_sql;
}

}  // namespace attune::cli
