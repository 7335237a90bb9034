// How each database spells a value so that it compares, sorts and computes as the evaluator's does.
// Every piece of SQL here binds as tightly as a function call, unless it says otherwise.
#pragma once

#include <span>
#include <string>

#include "core/filter/arithmetic.hpp"
#include "core/filter/typing.hpp"

namespace attune::detail {

struct Sql {
  std::string text;
  ValueType type;
  // For an attribute: the bare column, and what is known of that.
  std::string column;
  const ColumnFacts* facts = nullptr;

  ColumnKind kind() const { return facts != nullptr ? facts->kind : ColumnKind::usual; }
};

// A timestamptz, which PostgreSQL would put on the session's clock wherever it needs a plain timestamp.
bool is_zoned(const ValueType& type);
std::string on_utc_clock(const Sql& value);

std::string_view postgres_type(Type type);
// A number or a date may lie outside the type of the column that it is compared with. Other parameters can take that
// type, so that a String attribute also works on a uuid or an enum.
constexpr bool needs_cast(Type type) { return is_number(type) || is_moment(type); }

// A column's value. On SQLite, equal values get one spelling, however they were stored.
std::string column_value(const Placement& placement, const Attribute& attribute, const std::string& column);
bool stores_infinity_as_null(const Placement& placement, const Attribute& attribute);

std::string widened_sql(Dialect dialect, const Sql& value, Type type);
std::string ordered_sql(Dialect dialect, const std::string& value, Type type);  // may end in a COLLATE
// Likewise, but only for comparing, and so that an index may serve where that gives the same order.
std::string sorted_sql(const Placement& placement, const Sql& value);
std::string trimmed_sql(Dialect dialect, const std::string& text);

Sql function_sql(const Placement& placement, Op op, std::span<const Sql> operands, OnFault on_fault);
Sql aggregate_sql(const Placement& placement, Op op, std::span<const Sql> operands);

// Joins with an operator, in a way that stays within SQLite's limit on the height of an expression.
std::string chained(std::span<const std::string> parts, std::string_view separator);

}  // namespace attune::detail
