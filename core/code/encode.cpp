#include "core/code/encode.hpp"

#include <vector>

#include "attune/error.hpp"
#include "core/code/layout.hpp"
#include "core/filter/tree.hpp"

namespace attune::detail {
namespace {

bool has_no_lists(const ExprNode& node) { return node.values.empty() && node.joins.empty(); }
bool has_only_operands(const ExprNode& node) { return has_no_lists(node) && node.value.is_null() && node.index == 0; }

bool is_leaf(const Expr& expression, Op op) {
  return !expression.empty() && expression->op == op && expression->operands.empty() && has_no_lists(*expression);
}
bool is_plain_constant(const Expr& expression) { return is_leaf(expression, Op::constant) && expression->index == 0; }
bool is_plain_attribute(const Expr& expression) {
  return is_leaf(expression, Op::attribute) && expression->value.is_null() && expression->index <= UINT32_MAX;
}

bool is_test(const ExprNode& node) {
  return is_comparison(node.op) && has_only_operands(node) && node.operands.size() == 2 &&
         is_plain_attribute(node.operands[0]) && is_plain_constant(node.operands[1]) &&
         !node.operands[1]->value.is_null();
}

void add_order_and_page(Code& code, std::span<const Order> order, std::optional<std::size_t> limit,
                        std::size_t offset) {
  for (const Order& step : order) {
    code.add_expression(step.by);
    code.add(Instruction::order, step.descending ? 1 : 0);
  }
  if (limit) {
    code.add_count(Instruction::limit, *limit);
  }
  if (offset != 0) {
    code.add_count(Instruction::offset, offset);
  }
}

void add_if_any(Code& code, const Filter& filter, Instruction clause) {
  if (!filter.empty()) {
    code.add_expression(filter);
    code.add(clause);
  }
}

// One `fetch` for each path from the root to a leaf.
void add_fetches(Code& code, const Code& above, std::span<const Fetch> fetches) {
  for (const Fetch& fetch : fetches) {
    Code path = above;
    add_arguments(path, fetch.arguments);
    path.add_step(*fetch.relationship);
    if (fetch.then.empty()) {
      code.append(path);
      code.add(Instruction::fetch);
    } else {
      add_fetches(code, path, fetch.then);
    }
  }
}

}  // namespace

void add_node(Code& code, const ExprNode& node, std::size_t operands) {
  for (const Value& value : node.values) {
    code.add_value(value);
  }
  code.add_value(node.value);
  code.add(Instruction::node, pair_of(node.op, node.joins.size()));
  code.add_word(node.index);
  code.add_word(operands);
  code.add_word(node.values.size());
  for (const Join& join : node.joins) {
    code.add_word(pair_of(join.near.is_axis, join.near.index));
    code.add_word(pair_of(join.far.is_axis, join.far.index));
  }
}

void Code::add_expression(const Expr& expression) {
  if (expression.empty()) {
    add(Instruction::everything);
    return;
  }
  const ExprNode& node = *expression;
  if (is_test(node)) {
    add_value(node.operands[1]->value);
    add(Instruction::test, pair_of(node.op, node.operands[0]->index));
    return;
  }
  for (const Expr& operand : node.operands) {
    add_expression(operand);
  }
  if (is_plain_constant(expression)) {
    add_value(node.value);
    add(Instruction::constant);
  } else if (is_plain_attribute(expression)) {
    add(Instruction::attribute, node.index);
  } else if (has_only_operands(node)) {
    add(Instruction::apply, pair_of(node.op, node.operands.size()));
  } else {
    add_node(*this, node, node.operands.size());
  }
}

void add_arguments(Code& code, const Arguments& arguments) {
  for (const std::vector<Value>& argument : arguments) {
    for (const Value& value : argument) {
      code.add_value(value);
    }
    code.add(Instruction::argument, argument.size());
  }
}

void add_after(Code& code, const Model& model, const Row& row) {
  for (const Attribute& attribute : model.class_of(row).attributes) {
    code.add_value(row.get(attribute.field));
  }
  code.add(Instruction::after, pair_of(row.verbatim(), row.class_index()));
}

void add_clauses(Code& code, const Selection& selection) {
  add_if_any(code, selection.filter, Instruction::where);
  add_order_and_page(code, selection.order, selection.limit, selection.offset);
}

void add_query(Code& code, const Model& model, const Query& query) {
  if (query.mapped == nullptr) {
    throw Invalid("the query names no class");
  }
  code.add(Instruction::from, query.mapped->index);
  add_if_any(code, query.filter, Instruction::where);
  add_order_and_page(code, query.order, query.limit, query.offset);
  if (query.after) {
    add_after(code, model, query.after);
  }
  code.add_dates(query.dates);
  if (query.all_sources) {
    code.add(Instruction::all_sources);
  }
  if (query.bypass_cache) {
    code.add(Instruction::bypass_cache);
  }
  if (query.lock) {
    code.add_lock(query.lock);
  }
  if (query.unfiltered) {
    code.add(Instruction::unfiltered);
  }
  if (query.with_lazy) {
    code.add(Instruction::with_lazy);
  }
  add_fetches(code, Code(), query.fetch);
}

void add_sql(Code& code, const SqlRead& read) {
  code.add(Instruction::from, read.target.mapped->index);
  for (const Class* mapped : read.target.reads) {
    code.add(Instruction::reading, mapped->index);
  }
  code.add_text(read.statement.text);
  code.add_value(read.target.source);
  for (const Parameter& parameter : read.statement.parameters) {
    code.add_value(std::get<Value>(parameter));
  }
  code.add(Instruction::statement, read.gives_objects ? 1 : 0);
}

void add_outputs(Code& code, const Projection& projection) {
  for (const Expr& column : projection.columns) {
    code.add_expression(column);
    code.add(Instruction::column);
  }
  for (const Expr& key : projection.group_by) {
    code.add_expression(key);
    code.add(Instruction::group_by);
  }
  add_if_any(code, projection.having, Instruction::having);
  if (projection.distinct) {
    code.add(Instruction::distinct);
  }
}

void add_projection(Code& code, const Model& model, const Projection& first, std::span<const SetStep> then) {
  add_query(code, model, first.from);
  add_outputs(code, first);
  for (const SetStep& step : then) {
    add_query(code, model, step.with.from);
    add_outputs(code, step.with);
    code.add(Instruction::combine, static_cast<Word>(step.operation));
  }
}

void add_look_up(Code& code, const Class& mapped, std::span<const std::size_t> attributes, KeyView values,
                 const AsOf& dates) {
  code.add(Instruction::from, mapped.index);
  for (std::size_t i = 0; i < attributes.size(); ++i) {
    code.add_value(values[i]);
    code.add(Instruction::test, pair_of(Op::equal, attributes[i]));
    code.add(Instruction::where);
  }
  code.add_dates(dates);
}

}  // namespace attune::detail
