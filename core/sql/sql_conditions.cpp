#include <fmt/format.h>

#include <algorithm>

#include "core/filter/text.hpp"
#include "core/filter/tree.hpp"
#include "core/sql/sql_writer.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t few_parts = 8;

std::string plain_digits(const ExprNode& decimal) { return decimal.value.get<Decimal>().normalized().to_string(); }

Date day_on_wall_clock(const ValueType& type, const ExprNode& moment) {
  return std::chrono::floor<std::chrono::days>(
      convert(on_wall_clock(type, moment.value), Type::timestamp).get<Timestamp>());
}

}  // namespace

std::string SqlWriter::where(const Filter& filter) const {
  const std::string_view restriction = from_ != nullptr ? std::string_view(from_->restriction) : std::string_view();
  if (filter.empty()) {
    return restriction.empty() ? "" : " WHERE " + from_->restriction;
  }
  return " WHERE " + (restriction.empty() ? "" : from_->restriction + " AND ") + condition(filter);
}

std::string SqlWriter::condition(const Filter& filter) const { return test(filter, Unknown::may_be_false); }

// The result is safe as an operand of AND and OR.
std::string SqlWriter::test(const Filter& filter, Unknown unknown) const {
  if (filter.empty()) {
    return "1 = 1";
  }
  const ExprNode& node = *filter;
  if (is_comparison(node.op)) {
    return comparison(node.op, node.operands.at(0), node.operands.at(1));
  }
  switch (node.op) {
    case Op::constant:
      if (node.value.is_null()) {
        return "CAST(NULL AS boolean)";
      }
      return node.value.get<bool>() ? "1 = 1" : "1 = 0";
    case Op::all_of:
    case Op::any_of:
      return connect(node, unknown, false);
    case Op::negation:
      return opposite(node.operands.at(0), unknown);
    case Op::is_null: {
      const std::string* column = stored_column(*node.operands.at(0));
      return (column != nullptr ? *column : compute(node.operands[0]).text) + " IS NULL";
    }
    case Op::in:
      return membership(node, unknown);
    case Op::like:
      return like(node);
    case Op::exists:
      return subquery(node).text;
    default:
      if (is_condition(node.op)) {
        throw Invalid(fmt::format("{}: {} has not been planned", placement_->mapped().name, name_of(node.op)));
      }
      return compute(filter).text;
  }
}

// Moves the NOT down to the single tests, where it adds no parentheses.
std::string SqlWriter::opposite(const Filter& filter, Unknown unknown) const {
  if (!filter.empty() && filter->op == Op::negation) {
    return test(filter->operands.at(0), unknown);
  }
  if (!filter.empty() && (filter->op == Op::all_of || filter->op == Op::any_of)) {
    return connect(*filter, unknown, true);
  }
  return "NOT " + test(filter, Unknown::kept);
}

// SQLite's parser has a stack of 100, so this spares parentheses, and puts the deepest part where it takes least.
std::string SqlWriter::connect(const ExprNode& node, Unknown unknown, bool negated) const {
  const bool all = (node.op == Op::all_of) != negated;
  if (node.operands.empty()) {
    return all ? "1 = 1" : "1 = 0";
  }
  std::vector<std::string> parts;
  parts.reserve(node.operands.size());
  for (const Filter& operand : node.operands) {
    parts.push_back(negated ? opposite(operand, unknown) : test(operand, unknown));
  }
  const auto deepest = std::ranges::max_element(node.operands, {}, [](const Filter& operand) {
    constexpr std::size_t shallow = 4;
    return operand.empty() ? shallow : std::max(operand->depth, shallow);
  });
  std::swap(parts.front(), parts[static_cast<std::size_t>(deepest - node.operands.begin())]);
  const std::string text = chained(parts, all ? " AND " : " OR ");
  return all && parts.size() <= few_parts ? text.substr(1, text.size() - 2) : text;
}

std::string SqlWriter::comparison(Op op, const Expr& left, const Expr& right) const {
  const Value* given = constant_of(right);
  if (given == nullptr && constant_of(left) != nullptr) {
    return comparison(mirrored(op), right, left);
  }
  if (given != nullptr && given->is_null()) {
    return test(right, Unknown::kept);
  }
  const bool ordered = op != Op::equal && op != Op::not_equal;
  const Sql first = compute(left);
  const Sql second = given != nullptr ? constant(*right, first.type, left->op == Op::attribute) : compute(right);
  const Type type = compared_as(first.type, second.type);
  std::string text = widened_sql(dialect_, first, type);
  if (ordered) {
    text = ordered_sql(dialect_, text, type);
  }
  text.append(" ").append(name_of(op)).append(" ").append(widened_sql(dialect_, second, type));
  const std::string bounds =
      dialect_ == Dialect::sqlite && given != nullptr ? index_bounds(op, *left, *right, first.type) : "";
  return bounds.empty() ? text : "(" + bounds + text + ")";
}

// SQLite cannot use an index through the function that respells a column, so these rough bounds go beside it.
std::string SqlWriter::index_bounds(Op op, const ExprNode& left, const ExprNode& right, const ValueType& type) const {
  const std::string* column = stored_column(left);
  if (column == nullptr || op == Op::not_equal) {
    return {};
  }
  const Attribute& attribute = placement_->mapped().attributes[left.index];
  if (const auto* number = right.value.get_if<Decimal>()) {
    if (op != Op::equal || !attribute.key || attribute.type != Type::decimal || number->whole_digits() == 0) {
      return {};
    }
    // Zeros may follow. In a column of real numbers the range is the wrong way round for negative ones.
    const std::string_view above = number->normalized().scale() == 0 ? ".1" : "1";
    const std::string low = bind_from(right, [](const ExprNode& given) { return Value(plain_digits(given)); });
    const std::string high =
        bind_from(right, [above](const ExprNode& given) { return Value(plain_digits(given).append(above)); });
    return fmt::format("({0} = {1} OR {0} BETWEEN {1} AND {2}) AND ", *column, low, high);
  }
  if (!is_moment(attribute.type)) {
    return {};
  }
  // A stored time may carry an offset, which moves it by less than a day.
  using std::chrono::days, std::chrono::year;
  const auto bind_day = [&](days later) {
    return bind_from(right, [type, later](const ExprNode& given) {
      return Value(attune::to_text(day_on_wall_clock(type, given) + later));
    });
  };
  std::string bounds;
  if (op != Op::less && op != Op::less_equal) {
    bounds += fmt::format("{} >= {} AND ", *column, bind_day(days(-1)));
  }
  if (op != Op::greater && op != Op::greater_equal &&
      day_on_wall_clock(type, right) + days(2) < Date(year(10'000) / 1 / 1)) {
    bounds += fmt::format("{} < {} AND ", *column, bind_day(days(2)));
  }
  return bounds;
}

std::string SqlWriter::membership(const ExprNode& node, Unknown unknown) const {
  if (node.values.empty()) {
    return "1 = 0";
  }
  const std::size_t width = node.operands.size();
  const bool postgres = dialect_ == Dialect::postgres;
  if (postgres && width == 1 && node.values.size() <= longest_searched_array) {
    const Sql member = compute(node.operands.front());
    const bool inferred = node.operands.front()->op == Op::attribute && !needs_cast(member.type.type);
    return fmt::format("{} = ANY({}{})", member.text, array(node, 0, 1, member.type),
                       inferred ? "" : fmt::format("::{}[]", postgres_type(member.type.type)));
  }
  std::vector<std::string> members;
  std::vector<std::string> columns;
  std::vector<ValueType> types;
  for (const Expr& operand : node.operands) {
    const Sql member = compute(operand);
    members.push_back(member.text + (postgres && is_text(member.type.type) ? "::text" : ""));
    types.push_back(member.type);
    columns.push_back(fmt::format("c{}", members.size()));
  }
  std::string found = fmt::format("({}) IN (SELECT {} FROM {})", fmt::join(members, ", "), fmt::join(columns, ", "),
                                  table_of(node, types));
  if (width == 1 || unknown == Unknown::may_be_false) {
    return found;
  }
  // Left to itself, a database would search the whole list for a tuple that the other members rule out.
  return fmt::format("CASE WHEN {} IS NOT NULL THEN {} END", fmt::join(members, " IS NOT NULL AND "), found);
}

std::string SqlWriter::like(const ExprNode& node) const {
  const std::string text = compute(node.operands.at(0)).text;
  const std::string pattern = bind_from(node, [](const ExprNode& given) { return given.value; });
  if (dialect_ == Dialect::postgres) {
    return fmt::format("{}::text LIKE {}::text", text, pattern);
  }
  std::string matches = fmt::format("attune_like({}, {})", text, pattern);
  const auto prefix_of = [](const ExprNode& given) { return literal_prefix(given.value.get<std::string>()); };
  if (prefix_of(node).empty() || stored_column(*node.operands[0]) == nullptr) {
    return matches;
  }
  // The range lets an index help. No character starts with the byte FF.
  return fmt::format("({0} COLLATE BINARY >= {1} AND {0} COLLATE BINARY < {1} || CAST(x'FF' AS TEXT) AND {2})", text,
                     bind_from(node, [prefix_of](const ExprNode& given) { return Value(prefix_of(given)); }), matches);
}

}  // namespace attune::detail
