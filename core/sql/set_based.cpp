#include "core/sql/set_based.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/filter/tree.hpp"
#include "core/query/resolve/resolver.hpp"
#include "core/sql/names.hpp"
#include "core/sql/sql_writer.hpp"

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
      return fmt::format("{}::numeric({}, {})", value, attribute.precision, attribute.scale);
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

// The table to change, and the rows of the class that the filter and the values read. Where the class has other
// tables too, it is read in subqueries that are tied to the changed row by its key.
class Target {
 public:
  Target(const Placement& placement, const Class& owner, const Selection& selection)
      : placement_(placement),
        owner_(owner),
        from_(from_clause(placement, "t0")),
        writer_(statement_, placement, from_),
        table_(quote_table(placement.table(owner))) {
    if (selection.limit || selection.offset > 0) {
      throw Invalid(placement.mapped().name + ": an update or a delete by query takes no limit and no offset");
    }
    where_ = writer_.where(selection.filter);
    if (from_.tables == table_ + " AS t0") {
      table_ = from_.tables;
      return;
    }
    std::vector<std::string> links;
    for (const Attribute& attribute : placement.mapped().attributes) {
      if (attribute.key || attribute.role == Attribute::Role::to) {
        const std::string changed = "changed." + quote_name(placement.column(stored(attribute)));
        links.push_back(fmt::format("{} {} {}", column_value(placement, attribute, from_.columns[attribute.index]),
                                    attribute.nullable ? "IS NOT DISTINCT FROM" : "=",
                                    column_value(placement, attribute, changed)));
      }
    }
    same_row_ = fmt::format("{}", fmt::join(links, " AND "));
    table_ += " AS changed";
    where_ = fmt::format(" WHERE EXISTS (SELECT 1 FROM {}{} {} {})", from_.tables, where_,
                         where_.empty() ? "WHERE" : "AND", same_row_);
  }

  Statement update(std::span<const Assignment> assignments) && {
    if (assignments.empty()) {
      throw Invalid(placement_.mapped().name + ": an update needs at least one assignment");
    }
    std::vector<std::string> settings;
    for (const Assignment& assignment : assignments) {
      const Attribute& attribute = placement_.mapped().attributes.at(assignment.attribute);
      settings.push_back(quote_name(placement_.column(stored(attribute))) + " = " +
                         new_value(attribute, assignment.value));
    }
    statement_.text = fmt::format("UPDATE {} SET {}{}", table_, fmt::join(settings, ", "), where_);
    return std::move(statement_);
  }

  Statement remove() && {
    statement_.text = "DELETE FROM " + table_ + where_;
    return std::move(statement_);
  }

 private:
  // A subclass may give an inherited attribute another column.
  const Attribute& stored(const Attribute& attribute) const {
    return attribute.index < owner_.attributes.size() ? owner_.attributes[attribute.index] : attribute;
  }

  std::string new_value(const Attribute& attribute, const Expr& given) const {
    const Class& mapped = placement_.mapped();
    const Typed value = Resolver(nullptr, placement_, placement_.source(), {}).value(given);
    if (const Value* constant = constant_of(value.expr)) {
      return writer_.bind(placement_.to_column(attribute, fit(mapped, attribute, *constant)));
    }
    if (!is_assignable(value.type, type_of(placement_, attribute))) {
      throw Invalid(fmt::format("{}: {} cannot be set to {}", mapped.name, describe(type_of(placement_, attribute)),
                                describe(value.type)));
    }
    const std::string computed = fitted(writer_, placement_, attribute, writer_.value(value.expr, OnFault::fail).text);
    return same_row_.empty() ? computed
                             : fmt::format("(SELECT {} FROM {} WHERE {})", computed, from_.tables, same_row_);
  }

  const Placement& placement_;
  const Class& owner_;
  Statement statement_;
  FromClause from_;
  SqlWriter writer_;
  std::string table_;
  std::string where_;
  std::string same_row_;  // empty if the class is read from the changed table itself
};

}  // namespace

Statement update_statement(const Placement& placement, const Class& owner, const Selection& selection,
                           std::span<const Assignment> assignments) {
  return Target(placement, owner, selection).update(assignments);
}

Statement delete_statement(const Placement& placement, const Class& owner, const Selection& selection) {
  return Target(placement, owner, selection).remove();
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
