#include "core/sql/select_statement.hpp"

#include <absl/container/inlined_vector.h>
#include <fmt/format.h>

#include "core/model/lazy.hpp"
#include "core/sql/learn_columns.hpp"
#include "core/sql/sql_writer.hpp"
#include "core/sql/stored_values.hpp"
#include "core/topology/watched_tables.hpp"
#include "core/value/at_scale.hpp"

namespace attune::detail {
namespace {

ValueView read_computed(const ResultRow& result, std::size_t column, const ValueType& type) {
  return result.get(column, is_text(type.type) ? Type::string : type.type);
}

// As the database sorted it: neither trimmed nor rounded.
Value read_sort_value(const ResultRow& result, std::size_t column, const ValueType& type) {
  return from_wall_clock(type, read_computed(result, column, type));
}

// As a row would hold it.
Value read_result_value(const ResultRow& result, std::size_t column, const ValueType& type) {
  const ValueView stored = read_computed(result, column, type);
  if (const auto* decimal = stored.get_if<Decimal>(); decimal != nullptr && type.column == nullptr) {
    return rounded_to(*decimal, type.scale);
  }
  auto fidelity = Row::Fidelity::verbatim;
  return stored.is_null() || type.column == nullptr ? stored
                                                    : type.placement->from_column(*type.column, stored, fidelity);
}

// Values that load as the same text belong to one group.
std::string grouped_value(Dialect dialect, const Sql& value) {
  const bool trims = value.type.type == Type::string && value.type.column != nullptr && value.type.column->trim;
  return ordered_sql(dialect, trims ? trimmed_sql(dialect, value.text) : value.text, value.type.type);
}

// A subquery with one row for each group. Its inputs get a subquery of their own, because PostgreSQL would not see
// that two expressions are the same if their parameters have different numbers.
std::string groups_sql(const SqlWriter& rows, const FromClause& from, const Placement& placement,
                       const TupleSelection& selection, std::vector<Sql>& members) {
  std::vector<std::string> inputs{"1 AS one"};
  std::vector<std::string> outputs;
  std::vector<std::string> keys;
  const auto input = [&](const Expr& expression, bool grouped) {
    const Sql value = rows.value(expression, OnFault::fail);
    const std::string name = fmt::format("i{}", inputs.size());
    inputs.push_back((grouped ? grouped_value(placement.dialect(), value) : value.text) + " AS " + name);
    return Sql{name, value.type};
  };
  const auto output = [&](const Sql& value) {
    members.push_back({fmt::format("g{}", members.size()), value.type});
    outputs.push_back(value.text + " AS " + members.back().text);
  };
  for (const Expr& key : selection.keys) {
    const Sql value = input(key, true);
    keys.push_back(value.text);
    output(value);
  }
  for (const Expr& aggregate : selection.aggregates) {
    std::vector<Sql> operands;
    for (const Expr& operand : aggregate->operands) {
      operands.push_back(input(operand, aggregate->op == Op::count_distinct));
    }
    output(aggregate_sql(placement, aggregate->op, operands));
  }
  return fmt::format("(SELECT {} FROM (SELECT {} FROM {}{}) AS inputs{}{}) AS grouped",
                     outputs.empty() ? "count(*)" : fmt::to_string(fmt::join(outputs, ", ")), fmt::join(inputs, ", "),
                     from.tables, rows.where(selection.filter), keys.empty() ? "" : " GROUP BY ",
                     fmt::join(keys, ", "));
}

// The columns are the keys to sort by, which follow those of the rows.
WrittenSelect write_row_select(const Placement& placement, const TupleSelection& selection, bool with_lazy) {
  const RowSource& source = placement.row_source();
  WrittenSelect written;
  const SqlWriter writer(written.statement, placement, source.from, &written.recipes);
  std::string text = "SELECT " + (with_lazy ? source.whole_select_list : source.select_list);
  for (const Expr& key : selection.columns) {
    const Sql value = writer.value(key, OnFault::null);
    text.append(", ").append(value.text);
    written.types.push_back(value.type);
  }
  text.append(" FROM ").append(source.from.tables).append(writer.where(selection.filter));
  text.append(writer.order_by(selection.order));
  written.statement.text = text.append(writer.limit(selection.limit, selection.offset));
  return written;
}

std::string locking_clause(RowLock lock) {
  const char* if_taken = lock.if_taken == RowLock::IfTaken::fail ? " NOWAIT" : " SKIP LOCKED";
  return fmt::format(" FOR {} OF t0{}", lock.mode == RowLock::Mode::update ? "UPDATE" : "SHARE",
                     lock.if_taken == RowLock::IfTaken::wait ? "" : if_taken);
}

WrittenSelect write_tuple_select(const Placement& placement, const TupleSelection& selection) {
  WrittenSelect written;
  const FromClause from = from_clause(placement, "t0");
  SqlWriter writer(written.statement, placement, from, &written.recipes);
  std::vector<Sql> members;
  std::string rest;
  if (selection.grouped) {
    rest = groups_sql(writer, from, placement, selection, members);
    writer = SqlWriter(written.statement, placement, members, &written.recipes);
    rest += writer.where(selection.having);
  } else {
    rest = from.tables + writer.where(selection.filter);
  }
  rest += writer.order_by(selection.order);
  rest += writer.limit(selection.limit, selection.offset);

  std::vector<std::string> list;
  const auto select = [&](const Expr& expression, OnFault on_fault) {
    Sql value = writer.value(expression, on_fault);
    list.push_back(std::move(value.text));
    written.types.push_back(value.type);
  };
  for (const Expr& column : selection.columns) {
    select(column, OnFault::fail);
  }
  for (std::size_t i = 0; selection.with_sort_key && i < selection.order.size(); ++i) {
    select(selection.order[i].by, OnFault::null);
  }
  written.statement.text =
      fmt::format("SELECT {} FROM {}", list.empty() ? "1" : fmt::to_string(fmt::join(list, ", ")), rest);
  return written;
}

WrittenSelect write_count(const Placement& placement, const TupleSelection& selection) {
  WrittenSelect written;
  const FromClause from = from_clause(placement, "t0");
  const SqlWriter writer(written.statement, placement, from, &written.recipes);
  std::string rows = from.tables + writer.where(selection.filter);
  if (selection.limit) {
    rows = fmt::format("(SELECT 1 FROM {}{}) AS found", rows, writer.limit(selection.limit, 0));
  }
  written.statement.text = "SELECT count(*) FROM " + rows;
  return written;
}

}  // namespace

RowSelect::RowSelect(const Placement& placement, const Selection& selection, std::span<const Order> sort_keys)
    : placement_(placement),
      source_(placement.row_source()),
      with_lazy_(selection.with_lazy && placement.mapped().has_lazy) {
  TupleSelection whole{
      .filter = selection.filter, .order = selection.order, .limit = selection.limit, .offset = selection.offset};
  for (const Order& key : sort_keys) {
    whole.columns.push_back(key.by);
  }
  select_ =
      select_of_shape(with_lazy_ ? ShapeKind::whole_row_statement : ShapeKind::row_statement, placement, whole,
                      [&](const TupleSelection& first) { return write_row_select(placement, first, with_lazy_); });
  if (selection.lock && placement.dialect() == Dialect::postgres) {
    select_.statement.text += locking_clause(selection.lock);
  }
}

RowSelect::RowSelect(const Placement& placement, Statement of_table_rows)
    : placement_(placement), source_(placement.row_source()), select_{std::move(of_table_rows)} {
  const Class& mapped = placement.mapped();
  if (mapped.is_abstract() || own_tables(placement).size() != 1) {
    throw Invalid(mapped.name + " is stored in several tables, so plain SQL cannot give its objects");
  }
  std::string& text = select_.statement.text;
  const std::string& restriction = source_.from.restriction;
  text = fmt::format("WITH attune_rows AS ({}\n) SELECT {} FROM attune_rows AS t0{}{}",
                     text.substr(0, text.find_last_not_of("; \t\r\n") + 1), source_.select_list,
                     restriction.empty() ? "" : " WHERE ", restriction);
}

Row RowSelect::row(const ResultRow& result) const {
  const std::int64_t number =
      source_.shapes.size() > 1 ? result.get(source_.width - 1, Type::int64).get<std::int64_t>() : 0;
  const RowSource::Shape& shape = source_.shapes.at(static_cast<std::size_t>(number));
  absl::InlinedVector<ValueView, 24> values;
  auto fidelity = Row::Fidelity::verbatim;
  for (const Attribute& attribute : shape.mapped->attributes) {
    const std::size_t position = shape.positions[attribute.index];
    if (attribute.lazy && !with_lazy_) {
      values.push_back(unread_value(attribute));
      continue;
    }
    try {
      values.push_back(position == RowSource::no_column
                           ? placement_.source().view()
                           : placement_.from_column(attribute, read_attribute(result, position, attribute), fidelity));
    } catch (const Invalid& error) {
      throw Invalid(fmt::format("{}.{}: {}", shape.mapped->name, attribute.name, error.what()));
    }
  }
  return make_row(*shape.mapped, values, fidelity);
}

Tuple RowSelect::sort_key(const ResultRow& result) const {
  Tuple key;
  for (const ValueType& type : select_.types) {
    key.push_back(read_sort_value(result, source_.width + key.size(), type));
  }
  return key;
}

std::vector<Tuple> select_tuples(Connection& connection, const Placement& placement, const TupleSelection& selection) {
  learn_columns(connection, placement, Selection{.filter = selection.filter, .order = selection.order});
  for (const auto* computed : {&selection.keys, &selection.aggregates, &selection.columns}) {
    for (const Expr& expression : *computed) {
      learn_columns(connection, placement, expression);
    }
  }
  const BoundSelect select =
      select_of_shape(ShapeKind::tuple_statement, placement, selection,
                      [&](const TupleSelection& first) { return write_tuple_select(placement, first); });
  const std::vector<ValueType>& types = select.types;
  std::vector<Tuple> tuples;
  connection.query(select.statement, [&](const ResultRow& result) {
    Tuple& tuple = tuples.emplace_back();
    tuple.reserve(types.size());
    for (std::size_t i = 0; i < types.size(); ++i) {
      tuple.push_back((i < selection.columns.size() ? read_result_value : read_sort_value)(result, i, types[i]));
    }
  });
  return tuples;
}

std::uint64_t select_count(Connection& connection, const Placement& placement, const Filter& filter,
                           std::optional<std::size_t> at_most) {
  learn_columns(connection, placement, filter);
  const BoundSelect select =
      select_of_shape(ShapeKind::count_statement, placement, {.filter = filter, .limit = at_most},
                      [&](const TupleSelection& first) { return write_count(placement, first); });
  std::int64_t count = 0;
  connection.query(select.statement,
                   [&](const ResultRow& result) { count = result.get(0, Type::int64).get<std::int64_t>(); });
  return static_cast<std::uint64_t>(count);
}

}  // namespace attune::detail
