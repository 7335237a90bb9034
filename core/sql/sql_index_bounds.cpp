// SQLite cannot use an index through the function that respells a column, so a SqlWriter puts rough bounds beside it.
// Numbers sort before all text. The bounds let in whatever is of the other of those two than they are.
#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include "core/sql/sql_writer.hpp"
#include "core/value/stored_text.hpp"

namespace attune::detail {
namespace {

std::string plain_digits(const ExprNode& decimal) { return decimal.value.get<Decimal>().normalized().to_string(); }

Date day_on_wall_clock(const ValueType& type, const ExprNode& moment) {
  return std::chrono::floor<std::chrono::days>(
      convert(on_wall_clock(type, moment.value), Type::timestamp).get<Timestamp>());
}

}  // namespace

std::string SqlWriter::index_bounds(Op op, const ExprNode& left, const ExprNode& right, const ValueType& type) const {
  const std::string* column = stored_column(left);
  if (column == nullptr || op == Op::not_equal || is_infinite(right.value)) {
    return {};
  }
  const Attribute& attribute = placement_->mapped().attributes[left.index];
  if (is_moment(attribute.type)) {
    return moment_bounds(op, *column, right, type);
  }
  return op == Op::equal ? equality_bounds(*column, attribute, right) : "";
}

std::string SqlWriter::equality_bounds(const std::string& column, const Attribute& attribute,
                                       const ExprNode& right) const {
  if (const auto* flag = right.value.get_if<bool>()) {
    return fmt::format("({0} = {1:d} OR unlikely({0} > 1))", column, *flag);
  }
  const auto* number = right.value.get_if<Decimal>();
  if (number == nullptr && attribute.key && placement_->kind_of(attribute) == ColumnKind::untyped &&
      attribute.type != Type::bytes) {
    return fmt::format("{0} IN ({1}, CAST({1} AS TEXT), CAST({1} AS NUMERIC))", column, constant(right).text);
  }
  if (number == nullptr || !attribute.key || attribute.type != Type::decimal || number->whole_digits() == 0 ||
      placement_->kind_of(attribute) == ColumnKind::untyped) {
    return {};
  }
  // Zeros may follow. In a column of real numbers the range is the wrong way round for negative ones.
  const std::string_view above = number->normalized().scale() == 0 ? ".1" : "1";
  const std::string low = bind_from(right, [](const ExprNode& given) { return Value(plain_digits(given)); });
  const std::string high =
      bind_from(right, [above](const ExprNode& given) { return Value(plain_digits(given).append(above)); });
  return fmt::format("({0} = {1} OR {0} BETWEEN {1} AND {2})", column, low, high);
}

// A stored time may carry an offset, which moves it by less than a day.
std::string SqlWriter::moment_bounds(Op op, const std::string& column, const ExprNode& right,
                                     const ValueType& type) const {
  using std::chrono::days, std::chrono::year;
  const Attribute& attribute = *type.column;
  const bool is_number = unix_unit(attribute.stored_as) != 0;
  const auto bind_day = [&](days later) {
    return bind_from(right, [type, later, is_number](const ExprNode& given) {
      const Date day = day_on_wall_clock(type, given) + later;
      return is_number ? spelt_as(type.column->stored_as, day) : Value(attune::to_text(day));
    });
  };
  std::vector<std::string> bounds;
  const bool has_start = op != Op::less && op != Op::less_equal;
  if (has_start) {
    bounds.push_back(fmt::format("{} >= {}", column, bind_day(days(-1))));
  }
  if (op != Op::greater && op != Op::greater_equal &&
      day_on_wall_clock(type, right) + days(2) < Date(year(10'000) / 1 / 1)) {
    bounds.push_back(fmt::format("{} < {}", column, bind_day(days(2))));
  }
  const std::string range = absl::StrJoin(bounds, " AND ");
  const bool lets_in_others = is_number || (has_start && attribute.role == Attribute::Role::plain && !attribute.key);
  return lets_in_others && !range.empty()
             ? fmt::format("({} OR unlikely({} {} ''))", range, column, is_number ? ">=" : "<")
             : range;
}

}  // namespace attune::detail
