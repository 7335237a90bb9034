#include "core/schema/column_sql.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include "core/catalog/sql_tokens.hpp"
#include "core/model/forms.hpp"
#include "core/sql/stored_values.hpp"
#include "core/topology/names.hpp"
#include "core/value/stored_text.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t longest_varchar = 10'485'760;
constexpr std::size_t default_postgres_length = 255;
constexpr std::string_view sqlite_uuid =
    "lower(printf('%s-%s-4%.3s-%x%.3s-%s', hex(randomblob(4)), hex(randomblob(2)), hex(randomblob(2)), "
    "8 + (random() & 3), hex(randomblob(2)), hex(randomblob(6))))";

std::string text_type_sql(Dialect dialect, const ColumnDefinition& column) {
  if (column.max_length ? *column.max_length > longest_varchar : dialect == Dialect::sqlite) {
    return "text";
  }
  return fmt::format("varchar({})", column.max_length.value_or(default_postgres_length));
}

// A literal that is written alike on both databases.
bool is_portable(const Attribute& attribute, const std::string& sql) {
  const bool is_plain = traits_of(attribute.form).is_logged_as_held || attribute.form == Form::json;
  const bool is_quoted = sql.starts_with('\'') && sql_tokens(sql).size() == 1;
  const std::string word = absl::AsciiStrToLower(sql);
  double number = 0;
  return is_plain && attribute.type != Type::bytes && attribute.stored_as.empty() &&
         (is_quoted || word == "true" || word == "false" ||
          (absl::SimpleAtod(sql, &number) && attribute.type != Type::boolean));
}

// The defaults that most schemas have, in the other database's words. Empty for any other.
std::string translated_default(Dialect dialect, const Attribute& attribute) {
  const bool postgres = dialect == Dialect::postgres;
  const std::string word = absl::AsciiStrToLower(attribute.sql.default_value);
  if (word == "now()" || word == "current_timestamp") {
    return postgres ? "now()" : "strftime('%Y-%m-%d %H:%M:%f', 'now')";
  }
  if (word == "gen_random_uuid()") {
    return postgres ? word : std::string(sqlite_uuid);
  }
  if (attribute.form == Form::array && (word == "'{}'" || word == "'[]'")) {
    return postgres ? "'{}'" : "'[]'";
  }
  if (attribute.type == Type::boolean && (word == "0" || word == "1")) {
    return word == "1" ? "true" : "false";
  }
  return word == "current_date" || is_portable(attribute, attribute.sql.default_value) ? attribute.sql.default_value
                                                                                       : "";
}

[[noreturn]] void throw_for_other_database(const ColumnDefinition& column, std::string_view option) {
  throw Invalid(fmt::format("{}.{}: its {} is SQL for {} only, so this database cannot make the column",
                            column.mapped().name, column.attribute().name, option, column.mapped().sql_for));
}

}  // namespace

std::string usual_type_sql(Dialect dialect, const ColumnDefinition& column) {
  const bool postgres = dialect == Dialect::postgres;
  const Attribute& attribute = column.attribute();
  const FormTraits& form = traits_of(attribute.form);
  if (const std::string_view own = postgres ? form.postgres_type : form.sqlite_type; !own.empty()) {
    return std::string(own);
  }
  if (attribute.form == Form::array) {
    return postgres_array_type(attribute);
  }
  if (!postgres && unix_unit(attribute.stored_as) != 0) {
    return "bigint";
  }
  switch (column.type) {
    case Type::boolean:
      return "boolean";
    case Type::int8:
    case Type::int16:
      return "smallint";
    case Type::int32:
      return "int";
    case Type::int64:
      return "bigint";
    case Type::float32:
      return postgres ? "float4" : "float";
    case Type::float64:
      return postgres ? "float8" : "double";
    case Type::decimal:
      // On SQLite, only a column with TEXT affinity keeps every digit.
      return (postgres ? "numeric" : "DECIMAL_TEXT") +
             (column.precision == 0 ? "" : fmt::format("({},{})", column.precision, column.scale));
    case Type::character:
    case Type::string:
      return text_type_sql(dialect, column);
    case Type::date:
      return "date";
    case Type::time:
      return "time";
    case Type::timestamp:
      return "timestamp";
    case Type::bytes:
      break;
  }
  return postgres ? "bytea" : "blob";
}

// Of PostgreSQL's own types, SQLite would take most for numbers.
std::string column_type_sql(Dialect dialect, const ColumnDefinition& column) {
  const Attribute& attribute = column.attribute();
  const bool is_postgres_type = is_native_enum(attribute) || attribute.form > Form::enumeration;
  const bool applies = has_sql_for(column.mapped(), dialect) &&
                       (dialect == Dialect::postgres || !is_postgres_type || !column.mapped().sql_for.empty());
  return applies && !attribute.sql.type.empty() ? attribute.sql.type : usual_type_sql(dialect, column);
}

std::string strict_type_sql(const ColumnDefinition& column) {
  const std::string& stored_as = column.attribute().stored_as;
  if (unix_unit(stored_as) != 0) {
    return "ANY";  // a fraction is stored too
  }
  if (is_integer(column.type) || (column.type == Type::boolean && stored_as.empty())) {
    return "INTEGER";
  }
  return is_floating(column.type) ? "REAL" : (column.type == Type::bytes ? "BLOB" : "TEXT");
}

std::string default_sql(Dialect dialect, const ColumnDefinition& column) {
  const Attribute& attribute = column.attribute();
  if (attribute.sql.default_value.empty()) {
    return {};
  }
  const bool is_meant = has_sql_for(column.mapped(), dialect);
  const std::string translated =
      is_meant && !column.mapped().sql_for.empty() ? "" : translated_default(dialect, attribute);
  if (translated.empty() && !is_meant) {
    throw_for_other_database(column, "default");
  }
  return "(" + (translated.empty() ? attribute.sql.default_value : translated) + ")";
}

std::string column_sql(Dialect dialect, const ColumnDefinition& column, bool is_strict) {
  const ColumnSql& own = column.attribute().sql;
  const bool is_meant = has_sql_for(column.mapped(), dialect);
  std::string sql =
      quote_name(column.name) + " " + (is_strict ? strict_type_sql(column) : column_type_sql(dialect, column));
  sql += is_meant && !own.collation.empty() ? " COLLATE " + own.collation : "";
  if (column.identity && is_integer(column.type) && dialect == Dialect::postgres) {
    sql += " GENERATED BY DEFAULT AS IDENTITY";
  } else if (!own.computed_as.empty()) {
    if (!is_meant) {
      throw_for_other_database(column, "computedAs");
    }
    // SQLite can add a computed column to a table only if it is not stored.
    sql += fmt::format(" GENERATED ALWAYS AS ({}){}", own.computed_as, dialect == Dialect::postgres ? " STORED" : "");
  } else if (const std::string value = default_sql(dialect, column); !value.empty()) {
    sql += " DEFAULT " + value;
  }
  const bool has_no_source = own.computed && own.computed_as.empty();
  return sql + (column.nullable || has_no_source ? "" : " NOT NULL");
}

std::string create_enum_sql(Dialect dialect, const ColumnDefinition& column) {
  const Attribute& attribute = column.attribute();
  if (dialect != Dialect::postgres || !has_sql_for(column.mapped(), dialect) || !is_native_enum(attribute)) {
    return {};
  }
  const std::string_view type =
      std::string_view(attribute.sql.type)
          .substr(0, attribute.sql.type.size() - (attribute.sql.type.ends_with("[]") ? 2 : 0));
  const auto add = [](std::string* out, const Enumerator& each) { *out += quote_text(to_text(each.value)); };
  return "DO " + quote_text(fmt::format("BEGIN IF to_regtype({}) IS NULL THEN CREATE TYPE {} AS ENUM ({}); END IF; END",
                                        quote_text(type), type, absl::StrJoin(attribute.enumerators, ", ", add)));
}

std::string check_sql(const CheckConstraint& check) {
  return fmt::format("{}CHECK ({})", check.name.empty() ? "" : "CONSTRAINT " + quote_name(check.name) + " ",
                     check.condition);
}

}  // namespace attune::detail
