#include "core/sql/statement_shape.hpp"

#include <absl/container/flat_hash_map.h>
#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <chrono>
#include <utility>

#include "core/filter/text.hpp"
#include "core/filter/tree.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {
namespace {

struct StatementTemplate {
  WrittenSelect written;
  std::vector<std::size_t> node_numbers;  // for each recipe
};

// SQLite is given no upper bound for an index in the last days that it can spell.
bool is_near_the_end(const Value& value) {
  constexpr Date start_of_the_end = std::chrono::year(9999) / 12 / 20;
  const auto* date = value.get_if<Date>();
  const auto* instant = value.get_if<Timestamp>();
  return is_infinite(value) || (date != nullptr && *date >= start_of_the_end) ||
         (instant != nullptr && *instant >= start_of_the_end);
}

// All that the text of a statement takes from a node's values.
void add_value_traits(Code& shape, const ExprNode& node) {
  const Value& value = node.value;
  const auto* decimal = value.get_if<Decimal>();
  if (node.op == Op::like) {
    shape.add_word(literal_prefix(value.get<std::string>()).empty() ? 0 : 1);
  } else if (node.op == Op::in) {
    shape.add_word((node.values.empty() ? 0 : 1) + (node.values.size() > longest_searched_array ? 1 : 0));
  } else if (node.op != Op::constant || value.get_if<bool>() != nullptr || is_near_the_end(value)) {
    shape.add_word(0);
    shape.add_value(value);
  } else if (decimal != nullptr) {
    shape.add_word(1);
    shape.add_word(pair_of(decimal->whole_digits() == 0, static_cast<std::size_t>(decimal->normalized().scale())));
  } else {
    shape.add_word(2 + value.view().index());
  }
}

class StatementShape {
 public:
  StatementShape(ShapeKind kind, const Placement& placement, const TupleSelection& selection) {
    code_.add_word(static_cast<Word>(kind));
    code_.add_word(reinterpret_cast<std::uintptr_t>(&placement));
    code_.add_word(placement.topology().version_of_facts());
    for (const bool flag :
         {selection.grouped, selection.with_sort_key, selection.limit.has_value(), selection.offset > 0}) {
      code_.add_word(flag ? 1 : 0);
    }
    for (const std::size_t count :
         {selection.keys.size(), selection.aggregates.size(), selection.columns.size(), selection.order.size()}) {
      code_.add_word(count);
    }
    for (const Order& step : selection.order) {
      code_.add_word(step.descending ? 1 : 0);
    }
    for_each_expression(selection, [this](const Expr& expression) { add(expression); });
  }

  CodeView code() const { return code_.words(); }
  std::span<const ExprNode* const> nodes() const { return nodes_; }

 private:
  void add(const Expr& expression) {
    code_.add_word(expression.empty() ? 0
                                      : pair_of(static_cast<Word>(expression->op) + 1, expression->operands.size()));
    if (expression.empty()) {
      return;
    }
    nodes_.push_back(&*expression);
    code_.add_word(pair_of(expression->joins.size(), expression->index));
    for (const Join& join : expression->joins) {
      code_.add_word(join.near.index);
      code_.add_word(join.far.index);
    }
    add_value_traits(code_, *expression);
    for (const Expr& operand : expression->operands) {
      add(operand);
    }
  }

  Code code_;
  absl::InlinedVector<const ExprNode*, 32> nodes_;
};

// A node that is in two places of this tree may be two nodes in the next.
Expr unshared(const Expr& expression) {
  if (expression.empty()) {
    return expression;
  }
  ExprNode copy = *expression;
  std::ranges::transform(copy.operands, copy.operands.begin(), unshared);
  return Expr(std::move(copy));
}

StatementTemplate write_template(ShapeKind kind, const Placement& placement, TupleSelection selection,
                                 FunctionRef<WrittenSelect(const TupleSelection&)> write) {
  for_each_expression(selection, [](Expr& expression) { expression = unshared(expression); });
  const StatementShape shape(kind, placement, selection);
  absl::flat_hash_map<const ExprNode*, std::size_t> numbers;
  for (const ExprNode* node : shape.nodes()) {
    numbers.emplace(node, numbers.size());
  }
  StatementTemplate made{write(selection)};
  for (std::size_t at = 0; at < made.written.recipes.size(); ++at) {
    Recipe& recipe = made.written.recipes[at];
    made.node_numbers.push_back(recipe.from == Recipe::From::node ? numbers.at(recipe.node) : 0);
    recipe.node = nullptr;
    if (recipe.from != Recipe::From::fixed) {
      made.written.statement.parameters[at] = Value();
    }
  }
  return made;
}

}  // namespace

Value count_parameter(std::size_t rows) { return static_cast<std::int64_t>(std::min<std::size_t>(rows, INT64_MAX)); }

BoundSelect select_of_shape(ShapeKind kind, const Placement& placement, const TupleSelection& selection,
                            FunctionRef<WrittenSelect(const TupleSelection&)> write) {
  const StatementShape shape(kind, placement, selection);
  const auto known = placement.topology().shapes().find_or_prepare<StatementTemplate>(
      shape.code(), [&] { return write_template(kind, placement, selection, write); });
  BoundSelect bound{known->written.statement, known->written.types};
  for (std::size_t at = 0; at < bound.statement.parameters.size(); ++at) {
    const Recipe& recipe = known->written.recipes[at];
    if (recipe.from == Recipe::From::node) {
      bound.statement.parameters[at] = recipe.make(*shape.nodes()[known->node_numbers[at]]);
    } else if (recipe.from != Recipe::From::fixed) {
      bound.statement.parameters[at] =
          count_parameter(recipe.from == Recipe::From::limit ? selection.limit.value() : selection.offset);
    }
  }
  return bound;
}

}  // namespace attune::detail
