#include "core/sql/stored_values.hpp"

#include <fmt/core.h>

#include "attune/uuid.hpp"
#include "core/value/documents.hpp"
#include "core/value/stored_text.hpp"

namespace attune::detail {
namespace {

// SQLite would compare any other spelling as another value.
void require_plain_uuid(std::string_view text) {
  if (const Uuid::Text plain = Uuid(text).text(); text != plain) {
    throw Invalid(fmt::format("the UUID '{}' is not in lower case with hyphens; map the column as a String", text));
  }
}

}  // namespace

// A cast to text need not give what the type prints: that of an inet adds its mask.
std::string selected_sql(Dialect dialect, const Attribute& attribute, const std::string& column) {
  if (dialect == Dialect::postgres && attribute.form == Form::array) {
    return fmt::format("to_json({}::{})::text", column, postgres_array_type(attribute));
  }
  if (dialect == Dialect::postgres && attribute.form == Form::sql_text) {
    return fmt::format("(CASE WHEN num_nulls({0}) = 0 THEN concat({0}) END)", column);
  }
  return column;
}

std::string postgres_array_type(const Attribute& attribute) {
  switch (attribute.element) {
    case Type::boolean:
      return "boolean[]";
    case Type::int16:
      return "smallint[]";
    case Type::int32:
      return "integer[]";
    case Type::int64:
      return "bigint[]";
    case Type::float64:
      return "double precision[]";
    default:
      return "text[]";
  }
}

std::string_view own_collation(const Placement& placement, const Attribute& attribute) {
  return placement.dialect() == Dialect::sqlite && has_sql_for(placement.mapped(), Dialect::sqlite)
             ? std::string_view(attribute.sql.collation)
             : std::string_view();
}

ValueView read_attribute(const ResultRow& result, std::size_t column, const Attribute& attribute) {
  if (const std::int64_t unit = attribute.stored_as.empty() ? 0 : unix_unit(attribute.stored_as); unit != 0) {
    const ValueView stored = result.get(column);
    if (const auto* text = stored.get_if<std::string_view>()) {
      return logged_value(attribute, *text).view();
    }
    if (stored.get_if<std::int64_t>() != nullptr || stored.get_if<double>() != nullptr) {
      return from_unix_time(stored, unit, attribute.type).view();
    }
  }
  const ValueView value = result.get(column, attribute.type);
  if (attribute.form == Form::uuid && !value.is_null()) {
    require_plain_uuid(value.get<std::string_view>());
  }
  return value;
}

Value logged_value(const Attribute& attribute, std::string_view text) {
  return parse_stored(attribute.type, text, unix_unit(attribute.stored_as));
}

Value spelt_for_column(const Placement& placement, const Attribute& attribute, Value value) {
  if (value.is_null()) {
    return value;
  }
  if (placement.dialect() == Dialect::sqlite) {
    return attribute.stored_as.empty() ? std::move(value) : spelt_as(attribute.stored_as, value);
  }
  if (attribute.form == Form::array) {
    return postgres_array(value.get<std::string>());
  }
  if (attribute.form == Form::duration && placement.kind_of(attribute) == ColumnKind::interval) {
    return fmt::format("{} microseconds", value.get<std::int64_t>());
  }
  if (attribute.type == Type::date && placement.kind_of(attribute) == ColumnKind::zoned) {
    return convert(value, Type::timestamp);
  }
  return value;
}

}  // namespace attune::detail
