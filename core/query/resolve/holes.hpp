// The conditions that a plan leaves open, so that it can serve every query of its shape. Each hole is typed and
// placed, and lacks only the values of one test. What those then decide is folded as if they had been there all along.
#pragma once

#include <absl/container/inlined_vector.h>

#include <cstddef>
#include <span>
#include <vector>

#include "attune/as_of.hpp"
#include "core/query/resolve/comparisons.hpp"

namespace attune::detail {

// What one query has for the holes of its shape.
struct QueryArguments {
  // The first two numbers are the query's dates, and the rest are `tests`.
  static constexpr std::size_t business_date = 0;
  static constexpr std::size_t processing_date = 1;
  static constexpr std::size_t first_test = 2;

  AsOf dates;
  absl::InlinedVector<const Filter*, 8> tests;  // a comparison with a constant, an `in`, a `like` or an as_of

  Timestamp date(std::size_t number) const;
};

// Stands for an argument before planning, and for a hole after it. Before, a test keeps the operands that it tests.
Expr placeholder(std::size_t number, std::vector<Expr> operands = {});
inline bool is_placeholder(const Expr& expression) { return !expression.empty() && expression->op == Op::parameter; }
inline Typed date_argument(std::size_t number) { return {placeholder(number), {Type::timestamp}}; }

using Fillings = absl::InlinedVector<Filter, 6>;

class Holes {
 public:
  const Placement* placement = nullptr;  // where the source is one of the arguments

  Filter add_test(Dialect dialect, std::size_t argument, std::vector<Typed> members);
  Filter add_date_comparison(Dialect dialect, Op op, const Typed& left, const Typed& right);  // of a date_argument

  Fillings conditions_for(const QueryArguments& arguments) const;  // throws Invalid as planning would

 private:
  struct Hole {
    Dialect dialect;
    Op op;  // of a comparison of dates, or else `parameter`
    std::size_t argument;
    std::vector<Typed> members;
  };

  static Filter condition_for(const Hole& hole, std::span<const Typed> members, const QueryArguments& arguments);

  std::vector<Hole> holes_;
};

// The first is for a filter as a Selection has it.
Filter filled_filter(const Filter& filter, std::span<const Filter> conditions);
Expr filled(const Expr& expression, std::span<const Filter> conditions);

}  // namespace attune::detail
