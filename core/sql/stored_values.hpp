// Between what a column shows, as Placement has it, and what a statement sends or gets for it.
#pragma once

#include <string>
#include <string_view>

#include "attune/connection.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

std::string selected_sql(Dialect dialect, const Attribute& attribute, const std::string& column);
std::string postgres_array_type(const Attribute& attribute);
// That the mapping has a SQLite column compared by, or nothing.
std::string_view own_collation(const Placement& placement, const Attribute& attribute);

ValueView read_attribute(const ResultRow& result, std::size_t column, const Attribute& attribute);
Value logged_value(const Attribute& attribute, std::string_view text);
Value spelt_for_column(const Placement& placement, const Attribute& attribute, Value value);

// What is written for a value of a row.
inline Value written_value(const Placement& placement, const Attribute& attribute, const ValueView& value) {
  return spelt_for_column(placement, attribute, placement.to_column(attribute, value));
}

}  // namespace attune::detail
