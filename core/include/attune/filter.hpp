// Conditions and computed values over one class, as an immutable tree that threads may share.
// The SQL writer and the in-memory evaluator both read it, and both use SQL's three-valued logic.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "attune/value.hpp"

namespace attune {

enum class Op {
  // Leaves.
  constant,       // `value`
  attribute,      // attribute `index` of the class in scope
  parameter,      // the relationship's parameter `index`
  java_constant,  // the Java expression in `value`, which the runtime file's constants resolve
  // Conditions.
  all_of,
  any_of,
  negation,
  equal,
  not_equal,
  less,
  less_equal,
  greater,
  greater_equal,
  is_null,
  in,            // the operands, as a tuple, are among `values`, which holds one tuple after another
  in_parameter,  // operand 0 is in the set that operand 1, a parameter or a Java constant, stands for
  like,          // operand 0 matches the pattern in `value`: % and _ are wild, and a backslash escapes
  exists,        // a row of class `index` meets `joins` and operand 0, in which that class is in scope
  as_of,         // axis `index` is read at operand 0
  all_versions,  // axis `index` is not narrowed to a date
  // Values.
  related,  // like exists, but gives operand 1 of the one row found, or null
  only_if,  // operand 1 where the condition in operand 0 holds, and otherwise null
  lower,
  upper,
  substring,  // text, first character from 0, and optionally the end, which is left out
  concat,
  add,
  subtract,
  multiply,
  divide,
  modulo,
  absolute,
  year,
  month,
  day,
  integer_to_text,
  text_to_integer,
  contains,   // an array has all elements of the JSON array in operand 1, or a JSON document has that part
  overlaps,   // an array has any of them
  text_at,    // the string at the path in operand 1 of a JSON document, or else null
  number_at,  // likewise, as a double
  // The SQL in `value`, with the operands for $1, $2 and so on. `index` is the Type of its result. If it names what
  // else
  // it reads, `values` has true and then those classes.
  sql,
  // Aggregates. A count without an operand counts rows.
  count,
  count_distinct,
  min,
  max,
  sum,
  average,
  sample_variance,
  population_variance,
  sample_deviation,
  population_deviation,
};

struct JoinEnd {
  std::size_t index = 0;  // of an attribute, or of an as-of axis
  bool is_axis = false;
};

// `near` is on the class that the join starts from. The source and the dates carry over unless a join or a
// condition on the far class sets them.
struct Join {
  JoinEnd near;
  JoinEnd far;
};

struct ExprNode;
class Expr;

namespace expr {
Expr attribute(std::size_t index);
}  // namespace expr

// Building a tree deeper or larger than the limits throws Invalid. Lists of `in` values do not count.
class Expr {
 public:
  static constexpr std::size_t max_depth = 100;
  static constexpr std::size_t max_nodes = 10'000;

  Expr() = default;  // as a condition, matches every row
  explicit Expr(ExprNode node);

  bool empty() const { return node_ == nullptr; }
  const ExprNode& operator*() const { return *node_; }
  const ExprNode* operator->() const { return node_.get(); }

 private:
  friend Expr expr::attribute(std::size_t index);

  std::shared_ptr<const ExprNode> node_;
};

using Filter = Expr;

struct ExprNode {
  Op op = Op::constant;
  std::vector<Expr> operands;
  std::size_t index = 0;
  Value value;
  std::vector<Value> values;
  std::vector<Join> joins;
  std::size_t depth = 0;  // set by Expr, like `nodes`
  std::size_t nodes = 0;
};

// Nulls come first in ascending order, on both databases.
struct Order {
  Expr by{};
  bool descending = false;
};

namespace expr {

Expr constant(Value value);
Expr apply(Op op, std::vector<Expr> operands);

// These two flatten their own kind. The operands of all_of and any_of are never empty expressions.
Filter all_of(std::vector<Filter> conditions);
Filter any_of(std::vector<Filter> conditions);
Filter negation(Filter condition);

Filter equal(std::size_t attribute_index, Value value);  // null means is_null
Filter in(std::vector<Expr> tuple, std::vector<Value> values);
Filter like(Expr text, std::string pattern);
Filter exists(std::size_t class_index, std::vector<Join> joins, Filter condition);
Filter as_of(std::size_t axis, Expr date);
Filter all_versions(std::size_t axis);
Expr incoming(std::size_t attribute_index);  // in the assignments of an upsert: the value that was to be inserted

std::string escape_like(std::string_view text);  // a pattern that matches just this text

// The conditions that `filter` joins with "and".
std::vector<Filter> conjuncts(const Filter& filter);

}  // namespace expr
}  // namespace attune
