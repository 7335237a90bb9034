#include "core/sql/sql_fragments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "core/catalog/sql_tokens.hpp"
#include "core/filter/tree.hpp"
#include "core/sql/sql_writer.hpp"
#include "core/topology/topology.hpp"
#include "core/value/at_scale.hpp"

namespace attune::detail {
namespace {

bool has_node(const Selection& selection, FunctionRef<bool(const ExprNode&)> test) {
  return any_node(selection.filter, test) ||
         std::ranges::any_of(selection.order, [&](const Order& step) { return any_node(step.by, test); });
}

std::optional<std::size_t> parameter_number(std::string_view token) {
  std::size_t number = 0;
  const char* end = token.data() + token.size();
  const bool is_parameter = token.size() > 1 && token[0] == '$' && std::from_chars(&token[1], end, number).ptr == end;
  return is_parameter ? std::optional(number) : std::nullopt;
}

}  // namespace

ValueType fragment_type(const ExprNode& node) {
  if (node.value.get_if<std::string>() == nullptr || node.index > static_cast<std::size_t>(Type::bytes)) {
    throw Invalid("a fragment of SQL needs its text and the type of its result");
  }
  const auto type = static_cast<Type>(node.index);
  return {type, type == Type::decimal ? any_scale : 0};
}

std::vector<const Placement*> placements_read_by(const Placement& placement, const ExprNode& node) {
  std::vector<const Placement*> placements;
  for (const Value& named : std::span(node.values).subspan(node.values.empty() ? 0 : 1)) {
    const auto index = static_cast<std::size_t>(convert(named, Type::int64).get<std::int64_t>());
    if (index >= placement.model().classes().size()) {
      throw Invalid("the SQL is said to read a class that the model does not have");
    }
    const Class& mapped = placement.model()[index];
    placements.push_back(&placement.topology().beside(placement, mapped));
    if (&placements.back()->database() != &placement.database()) {
      throw Invalid(fmt::format("the SQL is said to read {}, which is in another database", mapped.name));
    }
  }
  return placements;
}

bool has_sql(const Selection& selection) {
  return has_node(selection, [](const ExprNode& node) { return node.op == Op::sql; });
}

bool has_unnamed_sql(const Selection& selection) {
  return has_node(selection, [](const ExprNode& node) { return node.op == Op::sql && node.values.empty(); });
}

Filter sql_that_reads(std::span<const Class* const> classes) {
  ExprNode node{.op = Op::sql, .values = std::vector<Value>(classes.empty() ? 0 : 1, true)};
  for (const Class* mapped : classes) {
    node.values.emplace_back(static_cast<std::int64_t>(mapped->index));
  }
  return Expr(std::move(node));
}

// As in a whole statement of the application's, an attribute is its bare column, and text takes the type of its place.
std::string SqlWriter::fragment_operand(const Expr& operand) const {
  const Value* value = constant_of(operand);
  if (value == nullptr) {
    Sql computed = compute(operand);
    return computed.column.empty() ? "(" + computed.text + ")" : std::move(computed.column);
  }
  if (value->is_null() || is_number(type_of(*value).type)) {
    return constant(*operand).text;
  }
  return bind_from(*operand, [](const ExprNode& given) { return given.value; });
}

Sql SqlWriter::fragment(const ExprNode& node) const {
  const ValueType type = fragment_type(node);
  const std::string_view given = node.value.get<std::string>();
  std::string text = "(";
  const char* copied = given.data();
  for (const std::string_view token : sql_tokens(given, dialect_)) {
    const std::optional<std::size_t> number = parameter_number(token);
    if (number && (*number == 0 || *number > node.operands.size())) {
      throw Invalid(fmt::format("{}: a fragment of SQL uses {}, but was given {} values", placement_->mapped().name,
                                token, node.operands.size()));
    }
    if (number) {
      text.append(copied, &token.front()).append(fragment_operand(node.operands[*number - 1]));
      copied = token.data() + token.size();
    }
  }
  text.append(copied, given.data() + given.size());
  text.append(given.find("--") == std::string_view::npos ? ")" : "\n)");
  return cast(std::move(text), type, false);
}

}  // namespace attune::detail
