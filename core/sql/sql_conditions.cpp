#include <fmt/format.h>

#include <algorithm>

#include "core/filter/text.hpp"
#include "core/filter/tree.hpp"
#include "core/sql/sql_writer.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t few_parts = 8;

// Unless both are of one kind, a uuid or an enum is compared by its text, and a zoned time by its UTC.
void make_comparable(Sql& left, Sql& right) {
  const auto has_own_type = [](const Sql& side) {
    return side.kind() == ColumnKind::uuid || side.kind() == ColumnKind::enumeration;
  };
  const bool are_alike = left.kind() == right.kind() && (!has_own_type(left) || *left.facts == *right.facts);
  const bool on_one_clock = is_zoned(left.type) == is_zoned(right.type);
  for (Sql* side : {&left, &right}) {
    if (!are_alike && has_own_type(*side)) {
      *side = {side->text + "::text", side->type};
    } else if (!on_one_clock) {
      side->text = on_utc_clock(*side);
    }
  }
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
  Sql first = compute(left);
  Sql second = given != nullptr ? constant(*right, first.type, left->op == Op::attribute) : compute(right);
  if (given == nullptr) {
    make_comparable(first, second);
  }
  const Type type = compared_as(first.type, second.type);
  const std::string bounds =
      dialect_ == Dialect::sqlite && given != nullptr ? index_bounds(op, *left, *right, first.type) : "";
  const bool sorts_as_bytes = dialect_ == Dialect::postgres && first.kind() != ColumnKind::uuid &&
                              !placement_->known_columns().bytes_are_in_order();
  for (Sql* side : {&first, &second}) {
    side->text = widened_sql(dialect_, *side, type);
    side->type.type = type;
    if (ordered && (side == &first || sorts_as_bytes)) {
      side->text = sorted_sql(*placement_, *side);
    }
  }
  const std::string text = fmt::format("{} {} {}", first.text, name_of(op), second.text);
  return bounds.empty() ? text : fmt::format("({} AND {})", bounds, text);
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
                       inferred ? "" : fmt::format("::{}[]", list_type(member)));
  }
  std::vector<std::string> members;
  std::vector<std::string> columns;
  std::vector<Sql> computed;
  for (const Expr& operand : node.operands) {
    members.push_back(as_listed(computed.emplace_back(compute(operand))));
    columns.push_back(fmt::format("c{}", members.size()));
  }
  std::string found = fmt::format("({}) IN (SELECT {} FROM {})", fmt::join(members, ", "), fmt::join(columns, ", "),
                                  table_of(node, computed));
  if (width == 1 || unknown == Unknown::may_be_false) {
    return found;
  }
  // Left to itself, a database would search the whole list for a tuple that the other members rule out.
  return fmt::format("CASE WHEN {} IS NOT NULL THEN {} END", fmt::join(members, " IS NOT NULL AND "), found);
}

std::string SqlWriter::like(const ExprNode& node) const {
  const Sql subject = compute(node.operands.at(0));
  const std::string& text = subject.text;
  const std::string pattern = bind_from(node, [](const ExprNode& given) { return given.value; });
  if (dialect_ == Dialect::postgres) {
    // A collation that ignores differences has no LIKE, or one of its own.
    return fmt::format("{}::text{} LIKE {}::text", text, subject.kind() == ColumnKind::loose ? R"( COLLATE "C")" : "",
                       pattern);
  }
  std::string matches = fmt::format("attune_like({}, {})", text, pattern);
  const auto prefix_of = [](const ExprNode& given) { return literal_prefix(given.value.get<std::string>()); };
  if (prefix_of(node).empty() || stored_column(*node.operands[0]) == nullptr ||
      !placement_->known_columns().is_utf8()) {
    return matches;
  }
  // The range lets an index help. No character starts with the byte FF.
  return fmt::format("({0} COLLATE BINARY >= {1} AND {0} COLLATE BINARY < {1} || CAST(x'FF' AS TEXT) AND {2})", text,
                     bind_from(node, [prefix_of](const ExprNode& given) { return Value(prefix_of(given)); }), matches);
}

}  // namespace attune::detail
