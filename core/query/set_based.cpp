#include "core/query/set_based.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/filter/tree.hpp"
#include "core/query/resolve/resolver.hpp"
#include "core/sql/sql_writer.hpp"
#include "core/sql/stored_values.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

bool is_assignable(const ValueType& value, const ValueType& target) {
  if (value.untyped || (is_text(value.type) && is_text(target.type))) {
    return true;
  }
  if (is_number(value.type) && is_number(target.type)) {
    return is_floating(target.type) || is_integer(value.type) || value.type == target.type;
  }
  return value.type == target.type && on_same_clock(value, target);
}

std::string fitted_on_postgres(const Attribute& attribute, const std::string& value) {
  switch (attribute.type) {
    case Type::int8:
      return fmt::format("(({}::bigint * 256)::smallint / 256)", value);  // it has no type of eight bits to check this
    case Type::int16:
      return value + "::smallint";
    case Type::int32:
      return value + "::int";
    case Type::float32:
      return value + "::real";
    case Type::decimal:
      return attribute.precision == 0 ? value
                                      : fmt::format("{}::numeric({}, {})", value, attribute.precision, attribute.scale);
    default:
      return value;
  }
}

// Does in the database what `fit` does to a value that the program has.
std::string fitted(const SqlWriter& writer, const Placement& placement, const Attribute& attribute, std::string value) {
  const Dialect dialect = placement.dialect();
  if (attribute.type == Type::string) {
    const auto trim = [&](const std::string& text) { return attribute.trim ? trimmed_sql(dialect, text) : text; };
    value = trim(value);
    if (attribute.truncate && attribute.max_length) {
      value = trim(fmt::format("substr({}, 1, {})", value, *attribute.max_length));
    }
  }
  if (dialect == Dialect::postgres) {
    return fitted_on_postgres(attribute, value);
  }
  if (!is_number(attribute.type) && !is_text(attribute.type)) {
    return value;
  }
  const std::string class_name = writer.bind(Value(placement.mapped().name));
  return fmt::format(
      "attune_fit({}, {}, {}, {}, {}, {})", value, class_name, writer.bind(Value(attribute.name)),
      static_cast<int>(attribute.type),
      is_text(attribute.type) ? attribute.max_length.value_or(0) : static_cast<std::size_t>(attribute.precision),
      attribute.scale);
}

// Fails, as `increment` does, for a row that has more digits than `value` is rounded to.
std::string without_loss(const SqlWriter& writer, const Placement& placement, const Attribute& attribute,
                         const std::string& value) {
  const Typed own = Resolver(nullptr, placement, placement.source(), {}).value(expr::attribute(attribute.index));
  const std::string stored = writer.value(own.expr, OnFault::fail).text;
  const std::string complaint =
      writer.bind(Value(fmt::format("{}.{}: at the mapping's scale of {}, the result would lose digits of ",
                                    placement.mapped().name, attribute.name, attribute.scale)));
  if (placement.dialect() == Dialect::sqlite) {
    return fmt::format("attune_lossless({}, coalesce({}, 0), {}, {})", value, stored, attribute.scale, complaint);
  }
  // A cast that cannot succeed is the only way for an expression to raise an error.
  return fmt::format("CASE WHEN {1} <> round({1}, {2}) THEN ({3}::text || {1})::numeric ELSE {0} END", value, stored,
                     attribute.scale, complaint);
}

FromClause own_table(const Placement& placement, const Class& owner, const Selection& selection) {
  FromClause from = from_clause(placement, "t0");
  if (selection.limit || selection.offset > 0 || from.tables != quote_table(placement.table(owner)) + " AS t0") {
    throw Invalid(placement.mapped().name + ": one statement cannot change a page of rows, or rows in several tables");
  }
  return from;
}

std::string assigned_sql(const SqlWriter& writer, const Placement& placement, const Attribute& attribute,
                         const Expr& given) {
  const Class& mapped = placement.mapped();
  const Typed value = Resolver(nullptr, placement, placement.source(), {}).value(given);
  if (const Value* constant = constant_of(value.expr)) {
    return writer.bind(written_value(placement, attribute, fit(mapped, attribute, *constant)));
  }
  const ValueType target = type_of(placement, attribute);
  if (!is_assignable(value.type, target)) {
    throw Invalid(fmt::format("{}: {} cannot be set to {}", mapped.name, describe(target), describe(value.type)));
  }
  if (attribute.form != Form::plain || (!attribute.stored_as.empty() && placement.dialect() == Dialect::sqlite)) {
    throw Invalid(fmt::format("{}: one statement can set {} only to a constant", mapped.name, describe(target)));
  }
  const Sql computed = writer.value(value.expr, OnFault::fail);
  if (is_zoned(target) != is_zoned(computed.type)) {
    return fmt::format("({} AT TIME ZONE 'UTC')", computed.text);
  }
  const std::string result = fitted(writer, placement, attribute, computed.text);
  return builds_on_own_decimal(attribute, value.expr) ? without_loss(writer, placement, attribute, result) : result;
}

}  // namespace

bool builds_on_own_decimal(const Attribute& attribute, const Expr& value) {
  return attribute.type == Type::decimal && attribute.precision != 0 && any_node(value, [&](const ExprNode& node) {
           return node.op == Op::attribute && node.index == attribute.index;
         });
}

Statement update_statement(const Placement& placement, const Class& owner, const Selection& selection,
                           std::span<const Assignment> assignments) {
  Statement statement;
  const FromClause from = own_table(placement, owner, selection);
  const SqlWriter writer(statement, placement, from);
  std::vector<std::string> settings;
  for (const Assignment& assignment : assignments) {
    const Attribute& attribute = placement.mapped().attributes.at(assignment.attribute);
    settings.push_back(quote_name(placement.column(attribute)) + " = " +
                       assigned_sql(writer, placement, attribute, assignment.value));
  }
  statement.text =
      fmt::format("UPDATE {} SET {}{}", from.tables, fmt::join(settings, ", "), writer.where(selection.filter));
  return statement;
}

Statement delete_statement(const Placement& placement, const Class& owner, const Selection& selection) {
  Statement statement;
  const FromClause from = own_table(placement, owner, selection);
  statement.text = "DELETE FROM " + from.tables + SqlWriter(statement, placement, from).where(selection.filter);
  return statement;
}

std::string conflict_update(Statement& statement, const Placement& placement, std::span<const Assignment> assignments) {
  const Class& mapped = placement.mapped();
  const FromClause incoming = from_clause(placement, "excluded");
  const FromClause stored = from_clause(placement, "t0");
  const SqlWriter outer(statement, placement, incoming);
  const SqlWriter writer = outer.inside(placement, stored);
  std::vector<Expr> incoming_values;
  incoming_values.reserve(mapped.attributes.size());
  for (const Attribute& attribute : mapped.attributes) {
    incoming_values.push_back(outer_attribute(attribute.index, 0));
  }
  std::vector<std::string> settings;
  for (const auto& [index, value] : assignments) {
    const Attribute& attribute = mapped.attributes.at(index);
    const bool overwrites = is_placeholder(value) && value->index == index;
    settings.push_back(quote_name(placement.column(attribute)) + " = " +
                       (overwrites ? incoming.columns[index]
                                   : assigned_sql(writer, placement, attribute, filled(value, incoming_values))));
  }
  // The row that is in the way may be another source's.
  const Filter same_source =
      mapped.stores_source()
          ? expr::apply(Op::equal, {expr::attribute(*mapped.source), incoming_values[*mapped.source]})
          : Filter();
  return fmt::format("DO UPDATE SET {}{}", fmt::join(settings, ", "), writer.where(same_source));
}

void append_equality(Statement& statement, const Placement& placement, const Attribute& attribute,
                     const ValueView& value) {
  FromClause from{.columns = std::vector<std::string>(attribute.index + 1)};
  from.columns.back() = quote_name(placement.column(attribute));
  statement.text += SqlWriter(statement, placement, from).condition(expr::equal(attribute.index, value));
}

void append_row_condition(Statement& statement, const Placement& placement, const Row& row) {
  std::string_view separator;
  for (const Attribute& attribute : placement.mapped().attributes) {
    if (attribute.role == Attribute::Role::to || (attribute.key && attribute.role == Attribute::Role::plain)) {
      statement.text += std::exchange(separator, " AND ");
      append_equality(statement, placement, attribute, row.get(attribute.field));
    }
  }
}

}  // namespace attune::detail
