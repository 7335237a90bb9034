#include "validators/checks/column_types.hpp"

#include <absl/strings/match.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/value/stored_text.hpp"

namespace attune::detail {
namespace {

using Verdict = TypeFit::Verdict;

constexpr int digits_in_a_double = 15;

TypeFamily sqlite_family(const CatalogColumn& column) {
  const std::string& base = column.base;
  switch (sqlite_affinity(column)) {
    case Affinity::integer:
      return TypeFamily::integer;
    case Affinity::text:
      return base == "decimal_text" ? TypeFamily::decimal : TypeFamily::text;
    case Affinity::blob:
      return base.empty() || base == "any" ? TypeFamily::anything : TypeFamily::bytes;
    case Affinity::real:
      return TypeFamily::floating;
    case Affinity::numeric:
      break;
  }
  if (base.starts_with("timestamp") || base == "datetime") {
    return TypeFamily::timestamp;
  }
  if (base.starts_with("time") || base == "date") {
    return base == "date" ? TypeFamily::date : TypeFamily::time;
  }
  if (base == "uuid" || base == "guid" || base.starts_with("json")) {
    return TypeFamily::special_text;
  }
  if (base == "bytea" || base.ends_with("binary")) {
    return TypeFamily::bytes;
  }
  if (base.starts_with("num") || base.starts_with("dec") || base == "money") {
    return TypeFamily::decimal;
  }
  return base.starts_with("bool") || base == "bit" ? TypeFamily::boolean : TypeFamily::other;
}

// The most digits that a value of the type has.
int integer_digits(Type type) {
  return type == Type::int8 ? 3 : type == Type::int16 ? 5 : type == Type::int32 ? 10 : 19;
}

Type integer_type(const CatalogColumn& column) {
  return column.base == "int2" ? Type::int16 : column.base == "int4" ? Type::int32 : Type::int64;
}

TypeFit wrong_kind() { return {Verdict::wrong, "which holds another kind of value"}; }

TypeFit fit_digits(int whole_digits, int scale, const CatalogColumn& found) {
  if (found.size && *found.size - found.scale < whole_digits) {
    return {Verdict::too_small,
            fmt::format("which has {} digits before the point, not {}", *found.size - found.scale, whole_digits)};
  }
  if (found.size && found.scale < scale) {
    return {Verdict::too_small, fmt::format("which keeps {} digits after the point, not {}", found.scale, scale)};
  }
  return found.size && found.scale > scale
             ? TypeFit{Verdict::doubtful, "whose further digits after the point the attribute cannot keep"}
             : TypeFit{};
}

TypeFit fit_integer(Dialect dialect, Type type, TypeFamily family, const CatalogColumn& found) {
  if (family == TypeFamily::integer) {
    const Type held = integer_type(found);
    if (dialect == Dialect::sqlite || held == std::max(type, Type::int16)) {
      return {};  // SQLite keeps 64 bits, whatever the declaration says
    }
    return held < type ? TypeFit{Verdict::too_small, "whose range is smaller"}
                       : TypeFit{Verdict::doubtful, "whose larger values the attribute cannot read"};
  }
  if (family == TypeFamily::floating) {
    return type > (found.base == "float4" ? Type::int16 : Type::int32)
               ? TypeFit{Verdict::too_small, "which rounds large integers"}
               : TypeFit{Verdict::doubtful, "whose fractions the attribute cannot read"};
  }
  if (family != TypeFamily::decimal || found.is_text) {
    return wrong_kind();
  }
  return dialect == Dialect::sqlite ? TypeFit{} : fit_digits(integer_digits(type), 0, found);
}

TypeFit fit_floating(Dialect dialect, Type type, TypeFamily family, const CatalogColumn& found) {
  if (family == TypeFamily::floating) {
    return dialect == Dialect::postgres && type == Type::float64 && found.base == "float4"
               ? TypeFit{Verdict::too_small, "which keeps only about 7 digits"}
               : TypeFit{};
  }
  if (family != TypeFamily::decimal || found.is_text) {
    return wrong_kind();
  }
  return dialect == Dialect::postgres && found.size
             ? TypeFit{Verdict::doubtful, fmt::format("which rounds to {} digits after the point", found.scale)}
             : TypeFit{};
}

TypeFit fit_decimal(Dialect dialect, const ColumnDefinition& wanted, TypeFamily family, const CatalogColumn& found) {
  if (wanted.precision == 0 && family == TypeFamily::decimal) {
    const bool rounds = dialect == Dialect::postgres && found.size && *found.size <= Decimal::max_digits &&
                        found.scale >= 0 && found.scale <= *found.size;
    return rounds ? TypeFit{Verdict::doubtful, fmt::format("which rounds to {} digits after the point", found.scale)}
                  : TypeFit{};
  }
  if (family == TypeFamily::integer) {
    return wanted.scale == 0 && wanted.precision != 0 &&
                   wanted.precision < integer_digits(dialect == Dialect::sqlite ? Type::int64 : integer_type(found))
               ? TypeFit{}
               : TypeFit{Verdict::too_small, "which cannot hold all its digits"};
  }
  const bool sqlite = dialect == Dialect::sqlite;
  if (family != TypeFamily::decimal && family != TypeFamily::floating) {
    return sqlite && found.is_text ? TypeFit{} : wrong_kind();
  }
  TypeFit fit = family == TypeFamily::decimal ? fit_digits(wanted.precision - wanted.scale, wanted.scale, found)
                                              : TypeFit{Verdict::too_small, "which is not exact"};
  if (sqlite && !found.is_text && fit.verdict != Verdict::too_small) {
    return {wanted.precision > digits_in_a_double ? Verdict::too_small : Verdict::doubtful,
            "which lacks TEXT affinity, so that values pass through a double and keep only 15 digits"};
  }
  return fit;
}

TypeFit fit_fraction(const ColumnDefinition& wanted, const CatalogColumn& found) {
  const Attribute& attribute = *wanted.uses.front().attribute;
  const int needed = attribute.whole_milliseconds || wanted.type == Type::time ? 3 : 6;
  if (found.size.value_or(needed) >= needed) {
    return {};
  }
  const std::string reason = fmt::format("which rounds to {} digits of a second", *found.size);
  // Versions of a key can be milliseconds apart.
  if ((attribute.role != Attribute::Role::plain || attribute.version) && *found.size < 3) {
    return {Verdict::too_small, reason};
  }
  // A mapping has no way to ask for less than these, so they accept whatever the column keeps.
  const bool asks_for_least = attribute.whole_milliseconds || attribute.time_rounding == TimeRounding::ten_milliseconds;
  return asks_for_least ? TypeFit{} : TypeFit{Verdict::doubtful, reason};
}

TypeFit fit_moment(Dialect dialect, const ColumnDefinition& wanted, TypeFamily family, const CatalogColumn& found) {
  const bool is_number =
      family == TypeFamily::integer || family == TypeFamily::floating || family == TypeFamily::decimal;
  const std::string& stored_as = wanted.attribute().stored_as;
  if (dialect == Dialect::sqlite && (family == TypeFamily::text || (is_number && unix_unit(stored_as) != 0) ||
                                     (wanted.type != Type::time && family >= TypeFamily::date &&
                                      family <= TypeFamily::timestamp && !stored_as.empty()))) {
    return {};
  }
  if (wanted.type == Type::date) {
    return family == TypeFamily::date ? TypeFit{}
           : family == TypeFamily::timestamp
               ? TypeFit{Verdict::doubtful, "whose times of day the attribute cannot read"}
               : wrong_kind();
  }
  if (wanted.type == Type::timestamp && family == TypeFamily::date) {
    return {Verdict::too_small, "which drops the time of day"};
  }
  if (family != (wanted.type == Type::time ? TypeFamily::time : TypeFamily::timestamp)) {
    return wrong_kind();
  }
  return dialect == Dialect::postgres ? fit_fraction(wanted, found) : TypeFit{};
}

Type array_element_of(const CatalogColumn& column) {
  static const std::map<std::string, Type> types{{"bool", Type::boolean},
                                                 {"int2", Type::int16},
                                                 {"int4", Type::int32},
                                                 {"int8", Type::int64},
                                                 {"float8", Type::float64}};
  const auto found = types.find(column.element);
  return found == types.end() ? Type::string : found->second;
}

// For the forms whose Type does not decide it.
bool holds_form(Dialect dialect, const Attribute& attribute, TypeFamily family, const CatalogColumn& found) {
  const bool is_text = family == TypeFamily::text;
  if (attribute.form == Form::duration) {
    return family == TypeFamily::duration || family == TypeFamily::integer;
  }
  if (dialect == Dialect::sqlite) {
    return is_text || family == TypeFamily::special_text || attribute.form == Form::sql_text;
  }
  switch (attribute.form) {
    case Form::uuid:
      return is_text || found.base == "uuid";
    case Form::json:
      return is_text || found.base == "json" || found.base == "jsonb";
    case Form::array:
      return family == TypeFamily::array &&
             (attribute.element == Type::string || attribute.element == array_element_of(found));
    default:
      return true;
  }
}

Type declared_integer(const std::string& base) {
  if (base == "int2" || base == "smallint" || base == "tinyint") {
    return Type::int16;
  }
  return base == "int4" || base == "int" || base == "mediumint" ? Type::int32 : Type::int64;
}

}  // namespace

Attribute natural_attribute(Dialect dialect, const CatalogColumn& column) {
  switch (family_of(dialect, column)) {
    case TypeFamily::boolean:
      return {.type = Type::boolean};
    case TypeFamily::integer:
      return {.type = declared_integer(column.base)};
    case TypeFamily::floating:
      return {.type = column.base == "float4" ? Type::float32 : Type::float64};
    case TypeFamily::decimal:
      // Without TEXT affinity, a double is what SQLite keeps of a fraction.
      return {.type = dialect == Dialect::sqlite && !column.is_text ? Type::float64 : Type::decimal};
    case TypeFamily::date:
      return {.type = Type::date};
    case TypeFamily::time:
      return {.type = Type::time};
    case TypeFamily::timestamp:
      return {.type = Type::timestamp};
    case TypeFamily::bytes:
      return {.type = Type::bytes};
    case TypeFamily::duration:
      return {.type = Type::int64, .form = Form::duration};
    case TypeFamily::array:
      return {.type = Type::string, .form = Form::array, .element = array_element_of(column)};
    case TypeFamily::other:
      return {.type = Type::string, .form = Form::sql_text};
    default:
      break;
  }
  const bool is_uuid = column.base == "uuid" || column.base == "guid";
  return {.type = Type::string,
          .form = is_uuid ? Form::uuid : (column.base.starts_with("json") ? Form::json : Form::plain)};
}

bool change_could_lose_data(Dialect dialect, const ColumnDefinition& wanted, const CatalogColumn& found) {
  switch (family_of(dialect, found)) {
    case TypeFamily::special_text:
    case TypeFamily::duration:
    case TypeFamily::array:
    case TypeFamily::bytes:
    case TypeFamily::other:
      return true;
    case TypeFamily::floating:
      return dialect == Dialect::postgres && !is_floating(wanted.type) && !is_text(wanted.type);
    case TypeFamily::decimal:
      return dialect == Dialect::postgres && wanted.type != Type::decimal && !is_text(wanted.type) &&
             (found.scale != 0 || !found.size || is_floating(wanted.type));
    case TypeFamily::timestamp:
      return dialect == Dialect::postgres && wanted.type == Type::time;
    default:
      return false;
  }
}

TypeFamily family_of(Dialect dialect, const CatalogColumn& column) {
  if (dialect == Dialect::sqlite) {
    return sqlite_family(column);
  }
  using enum TypeFamily;
  if (!column.element.empty()) {
    return array;
  }
  static const std::map<std::string, TypeFamily> families{
      {"bool", boolean},      {"int2", integer},      {"int4", integer},        {"int8", integer},
      {"float4", floating},   {"float8", floating},   {"numeric", decimal},     {"text", text},
      {"varchar", text},      {"bpchar", text},       {"citext", text},         {"name", special_text},
      {"uuid", special_text}, {"enum", special_text}, {"json", special_text},   {"jsonb", special_text},
      {"xml", special_text},  {"char", special_text}, {"date", date},           {"time", time},
      {"bytea", bytes},       {"interval", duration}, {"timestamp", timestamp}, {"timestamptz", timestamp}};
  const auto found = families.find(column.base);
  return found == families.end() ? other : found->second;
}

TypeFit type_fit(Dialect dialect, const ColumnDefinition& wanted, const CatalogColumn& found) {
  const TypeFamily family = family_of(dialect, found);
  if (family == TypeFamily::anything) {
    return {};
  }
  if (const Attribute& attribute = wanted.attribute();
      attribute.form != Form::plain && attribute.form != Form::enumeration) {
    return holds_form(dialect, attribute, family, found) ? TypeFit{} : wrong_kind();
  }
  // SQLite keeps any value in a column of any type, so a mapping that names the type knows what is there.
  if (dialect == Dialect::sqlite && !wanted.attribute().sql.type.empty() && !found.is_text &&
      absl::EqualsIgnoreCase(wanted.attribute().sql.type, found.declared)) {
    return {};
  }
  if (is_integer(wanted.type)) {
    return fit_integer(dialect, wanted.type, family, found);
  }
  if (is_floating(wanted.type)) {
    return fit_floating(dialect, wanted.type, family, found);
  }
  if (is_text(wanted.type)) {
    return family == TypeFamily::text || family == TypeFamily::special_text || found.is_text ? TypeFit{} : wrong_kind();
  }
  switch (wanted.type) {
    case Type::decimal:
      return fit_decimal(dialect, wanted, family, found);
    case Type::bytes:
      return family == TypeFamily::bytes ? TypeFit{} : wrong_kind();
    case Type::boolean:
      return family == TypeFamily::boolean ||
                     (dialect == Dialect::sqlite &&
                      (family == TypeFamily::integer || (found.is_text && !wanted.attribute().stored_as.empty())))
                 ? TypeFit{}
                 : wrong_kind();
    default:
      return fit_moment(dialect, wanted, family, found);
  }
}

}  // namespace attune::detail
