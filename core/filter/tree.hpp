// Looking at expression trees, and making new ones from old.
#pragma once

#include <compare>
#include <span>
#include <string_view>
#include <vector>

#include "attune/filter.hpp"
#include "attune/function_ref.hpp"
#include "attune/query.hpp"

namespace attune::detail {

constexpr bool is_comparison(Op op) { return op >= Op::equal && op <= Op::greater_equal; }
constexpr bool is_condition(Op op) { return op >= Op::all_of && op <= Op::all_versions; }
constexpr bool is_arithmetic(Op op) { return op >= Op::add && op <= Op::absolute; }
constexpr bool searches_document(Op op) { return op >= Op::contains && op <= Op::number_at; }
constexpr bool is_aggregate(Op op) { return op >= Op::count; }
constexpr bool joins_class(Op op) { return op == Op::exists || op == Op::related; }

std::string_view name_of(Op op);
Op mirrored(Op comparison);  // with its operands swapped
bool satisfies(Op comparison, std::weak_ordering order);

const Value* constant_of(const Expr& expression);  // null unless it is a constant
bool same_expr(const Expr& left, const Expr& right);
bool any_node(const Expr& expression, FunctionRef<bool(const ExprNode&)> test);
bool mentions_attribute(const Expr& expression, std::size_t attribute);  // of the class in scope, outside any join

// The node with other operands, or the very same node if they are the ones that it has.
Expr with_operands(const Expr& expression, std::span<const Expr> operands);

// Puts values in the place of a relationship's parameters. Equality with a null argument becomes is_null.
Expr bind_arguments(const Expr& expression, const Arguments& arguments);

// Planning leaves three kinds of node that a caller never builds.
//
// A lazy attribute, which only the database can work with.
Expr marked_lazy(const Expr& attribute);
inline bool is_lazy(const ExprNode& node) { return node.op == Op::attribute && !node.values.empty(); }
// An attribute of an enclosing class, inside exists or related. The queried class is at level 0.
Expr outer_attribute(std::size_t index, std::size_t level);
// A `related` whose rows were read beforehand from another database. `values` holds, for each row, what the near ends
// of `joins` have to equal and then the result. The one operand is a constant of the result's type.
inline bool is_lookup(const ExprNode& node) { return node.op == Op::related && node.operands.size() == 1; }

}  // namespace attune::detail
