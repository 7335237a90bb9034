#include "core/sql/sql_writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/filter/tree.hpp"
#include "core/sql/sql_fragments.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {
namespace {

// SQLite compares decimals for equality as text.
Value bound_form(const ValueView& value) {
  const auto* decimal = value.get_if<Decimal>();
  return decimal != nullptr ? Value(decimal->normalized()) : Value(value);
}

// Of several related rows, the one with the lowest key and the latest dates.
std::vector<Order> first_related_row(const Class& mapped) {
  std::vector<Order> order;
  order.reserve(mapped.key.size() + mapped.axes.size());
  for (const std::size_t part : mapped.key) {
    order.push_back({expr::attribute(part)});
  }
  for (const Axis& axis : mapped.axes) {
    order.push_back({expr::attribute(axis.to), true});
  }
  return order;
}

}  // namespace

const Placement& far_placement(const Placement& near, const ExprNode& node) {
  const Class& far = near.model()[node.index];
  return node.value.is_null() ? near.topology().beside(near, far)
                              : near.topology().in_schema(near, far, to_text(node.value));
}

ValueType planned_type(const Placement& placement, const Expr& expression) {
  if (expression.empty() || is_condition(expression->op)) {
    return {};
  }
  const ExprNode& node = *expression;
  if (node.op == Op::constant || is_lookup(node)) {
    return type_of(is_lookup(node) ? node.operands.front()->value : node.value);
  }
  if (node.op == Op::attribute) {
    return type_of(placement, placement.mapped().attributes.at(node.index));
  }
  if (node.op == Op::sql) {
    return fragment_type(node);
  }
  if (node.op == Op::related) {
    return planned_type(far_placement(placement, node), node.operands.at(1));
  }
  std::vector<ValueType> types;
  types.reserve(node.operands.size());
  for (const Expr& operand : node.operands) {
    types.push_back(planned_type(placement, operand));
  }
  return result_type(node.op, types);
}

SqlWriter::SqlWriter(Statement& statement, const Placement& placement, const FromClause& from,
                     std::vector<Recipe>* recipes)
    : statement_(&statement), recipes_(recipes), placement_(&placement), dialect_(placement.dialect()), from_(&from) {}

SqlWriter::SqlWriter(Statement& statement, const Placement& placement, std::span<const Sql> members,
                     std::vector<Recipe>* recipes)
    : statement_(&statement),
      recipes_(recipes),
      placement_(&placement),
      dialect_(placement.dialect()),
      members_(members) {}

SqlWriter SqlWriter::inside(const Placement& placement, const FromClause& from) const {
  SqlWriter inner(*statement_, placement, from, recipes_);
  inner.outer_ = this;
  inner.level_ = level_ + 1;
  return inner;
}

std::string SqlWriter::bind(Parameter parameter, Recipe recipe) const {
  if (recipes_ != nullptr) {
    recipes_->push_back(std::move(recipe));
  }
  statement_->parameters.push_back(std::move(parameter));
  return "$" + std::to_string(statement_->parameters.size());
}

std::string SqlWriter::bind_from(const ExprNode& node, std::function<Parameter(const ExprNode&)> make) const {
  Parameter parameter = make(node);
  return bind(std::move(parameter), {Recipe::From::node, &node, std::move(make)});
}

std::string SqlWriter::order_by(std::span<const Order> order) const {
  std::string text;
  for (const Order& step : order) {
    if (constant_of(step.by) != nullptr) {
      continue;
    }
    const Sql by = compute(step.by);
    text += (text.empty() ? " ORDER BY " : ", ") + sorted_sql(*placement_, by);
    text += step.descending ? " DESC" : "";
    // An ordinary PostgreSQL index cannot give this order, so it is asked for only where it matters.
    const bool never_null = from_ != nullptr && step.by->op == Op::attribute && !by.type.column->nullable;
    if (dialect_ == Dialect::postgres && !never_null) {
      text += step.descending ? " NULLS LAST" : " NULLS FIRST";
    }
  }
  return text;
}

std::string SqlWriter::limit(std::optional<std::size_t> limit, std::size_t offset) const {
  const auto count = [&](std::size_t rows, Recipe::From from) {
    return cast(bind(count_parameter(rows), {from}), {Type::int64}, false).text;
  };
  std::string text;
  if (limit) {
    text = " LIMIT " + count(*limit, Recipe::From::limit);
  } else if (offset > 0 && dialect_ == Dialect::sqlite) {
    text = " LIMIT -1";
  }
  return offset > 0 ? text + " OFFSET " + count(offset, Recipe::From::offset) : text;
}

Sql SqlWriter::value(const Expr& expression, OnFault on_fault) const {
  SqlWriter writer = *this;
  writer.on_fault_ = on_fault;
  return writer.compute(expression);
}

Sql SqlWriter::compute(const Expr& expression) const {
  if (expression.empty() || is_condition(expression->op)) {
    return {"(" + test(expression, Unknown::kept) + ")", {}};
  }
  const ExprNode& node = *expression;
  if (node.op == Op::constant) {
    return constant(node);
  }
  if (node.op == Op::attribute) {
    return attribute(node);
  }
  if (node.op == Op::related) {
    return is_lookup(node) ? lookup(node) : subquery(node);
  }
  if (node.op < Op::related || is_aggregate(node.op)) {
    throw Invalid(fmt::format("{}: {} has not been planned", placement_->mapped().name, name_of(node.op)));
  }
  if (node.op == Op::sql) {
    return fragment(node);
  }
  if (searches_document(node.op)) {
    return search(node);
  }
  std::vector<Sql> operands;
  operands.reserve(node.operands.size());
  for (const Expr& operand : node.operands) {
    operands.push_back(compute(operand));
  }
  return function_sql(*placement_, node.op, operands, on_fault_);
}

Sql SqlWriter::attribute(const ExprNode& node) const {
  if (const auto* level = node.value.get_if<std::int64_t>(); level != nullptr && std::cmp_less(*level, level_)) {
    return outer_->attribute(node);
  }
  if (from_ == nullptr) {
    return members_[node.index];
  }
  const Attribute& mapped = placement_->mapped().attributes.at(node.index);
  if (mapped.role == Attribute::Role::source) {
    return cast(bind(placement_->source()), type_of(placement_->source()), false);
  }
  const std::string& column = from_->columns[node.index];
  const bool is_converted =
      mapped.form == Form::sql_text || (mapped.type == Type::date && dialect_ == Dialect::postgres);
  return {column_value(*placement_, mapped, column), type_of(*placement_, mapped), column,
          is_converted ? nullptr : &placement_->known_columns().of(mapped)};
}

// The bare column, if the node is an attribute of this class that is null just when its column is.
const std::string* SqlWriter::stored_column(const ExprNode& node) const {
  if (node.op != Op::attribute || from_ == nullptr || !node.value.is_null()) {
    return nullptr;
  }
  const Attribute& mapped = placement_->mapped().attributes.at(node.index);
  const bool plain = mapped.role != Attribute::Role::source && !stores_infinity_as_null(*placement_, mapped);
  return plain ? &from_->columns[node.index] : nullptr;
}

// A timestamp goes on the wall clock of what it stands beside.
Sql SqlWriter::constant(const ExprNode& node, const ValueType& beside, bool inferred) const {
  const auto stored = [beside](const ExprNode& given) { return bound_form(on_wall_clock(beside, given.value)); };
  std::string parameter = node.value.is_null() ? "NULL" : bind_from(node, stored);
  return is_zoned(beside) ? Sql{parameter + "::timestamptz", type_of(node.value)}
                          : cast(std::move(parameter), type_of(node.value), inferred);
}

Sql SqlWriter::cast(std::string parameter, const ValueType& type, bool inferred) const {
  if (dialect_ == Dialect::postgres && (!inferred || needs_cast(type.type))) {
    parameter.append("::").append(postgres_type(type.type));
  }
  return {std::move(parameter), type};
}

std::string SqlWriter::array(const ExprNode& node, std::size_t member, std::size_t width, const ValueType& type) const {
  return bind_from(node, [member, width, type](const ExprNode& list) {
    ValueArray array{type.type};
    if (is_integer(type.type) || is_floating(type.type)) {
      array.type = is_integer(type.type) ? Type::int64 : Type::float64;
    }
    const bool as_given = type.type != Type::timestamp && type.type != Type::decimal;
    array.values.reserve(list.values.size() / width);
    for (std::size_t at = member; at < list.values.size(); at += width) {
      array.values.push_back(as_given ? list.values[at] : bound_form(on_wall_clock(type, list.values[at])));
    }
    return array;
  });
}

std::string_view SqlWriter::list_type(const Sql& member) {
  if (is_zoned(member.type)) {
    return "timestamptz";
  }
  const bool has_own = is_text(member.type.type) && member.facts != nullptr && !member.facts->list_type.empty();
  return has_own ? member.facts->list_type : postgres_type(member.type.type);
}

std::string SqlWriter::as_listed(const Sql& member) const {
  return member.text + (dialect_ == Dialect::postgres && list_type(member) == "text" ? "::text" : "");
}

// The node's values as a table, with the columns c1, c2 and so on.
std::string SqlWriter::table_of(const ExprNode& node, std::span<const Sql> members) const {
  std::vector<std::string> arrays;
  std::vector<std::string> columns;
  for (const Sql& member : members) {
    const std::string parameter = array(node, arrays.size(), members.size(), member.type);
    // The SELECT hides the length from PostgreSQL, which would decline to hash a long list and scan it for each row.
    arrays.push_back(dialect_ == Dialect::postgres ? fmt::format("(SELECT {}::{}[])", parameter, list_type(member))
                                                   : parameter);
    columns.push_back(fmt::format("c{}", arrays.size()));
  }
  if (dialect_ == Dialect::postgres) {
    return fmt::format("unnest({}) AS list({})", fmt::join(arrays, ", "), fmt::join(columns, ", "));
  }
  return fmt::format("attune_arrays({}) AS list", fmt::join(arrays, ", "));
}

Sql SqlWriter::subquery(const ExprNode& node) const {
  const Placement& far = far_placement(*placement_, node);
  const FromClause from = from_clause(far, fmt::format("t{}", level_ + 1));
  const SqlWriter inner = inside(far, from);

  // Nested subqueries come first, for the sake of SQLite's parser.
  std::vector<std::string> parts{inner.condition(node.operands.at(0))};
  for (const Join& join : node.joins) {
    parts.push_back(
        inner.comparison(Op::equal, expr::attribute(join.far.index), outer_attribute(join.near.index, level_)));
  }
  if (!from.restriction.empty()) {
    parts.push_back(from.restriction);
  }
  const std::string rows = fmt::format("FROM {} WHERE {}", from.tables, fmt::join(parts, " AND "));
  if (node.op == Op::exists) {
    return {fmt::format("EXISTS (SELECT 1 {})", rows), {}};
  }
  const Sql found = inner.value(node.operands.at(1), on_fault_);
  return {fmt::format("(SELECT {} {}{} LIMIT 1)", found.text, rows, inner.order_by(first_related_row(far.mapped()))),
          found.type};
}

Sql SqlWriter::lookup(const ExprNode& node) const {
  std::vector<Sql> members;
  std::string matches = "1 = 1";
  for (const Join& join : node.joins) {
    members.push_back(compute(expr::attribute(join.near.index)));
    matches += fmt::format(" AND {} = list.c{}", as_listed(members.back()), members.size());
  }
  members.push_back({"", type_of(node.operands.front()->value)});
  return {fmt::format("(SELECT list.c{} FROM {} WHERE {} LIMIT 1)", members.size(), table_of(node, members), matches),
          members.back().type};
}

}  // namespace attune::detail
