// Writes the text of a SELECT once for each shape. Later ones with other values only have their parameters made.
#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "attune/connection.hpp"
#include "attune/function_ref.hpp"
#include "core/filter/selection.hpp"
#include "core/filter/typing.hpp"
#include "core/topology/shape_cache.hpp"

namespace attune::detail {

// How one parameter of a statement is made.
struct Recipe {
  enum class From { fixed, node, limit, offset };

  From from = From::fixed;
  const ExprNode* node = nullptr;
  std::function<Parameter(const ExprNode&)> make;
};

// PostgreSQL may search an array from end to end for each row. Beyond this length a list becomes a table instead.
inline constexpr std::size_t longest_searched_array = 1000;

struct WrittenSelect {
  Statement statement;
  std::vector<Recipe> recipes;   // one for each parameter
  std::vector<ValueType> types;  // of the computed columns
};

struct BoundSelect {
  Statement statement;
  std::vector<ValueType> types;
};

// The text that `write` gives may depend on values only as far as add_value_traits tells them apart.
BoundSelect select_of_shape(ShapeKind kind, const Placement& placement, const TupleSelection& selection,
                            FunctionRef<WrittenSelect(const TupleSelection&)> write);

Value count_parameter(std::size_t rows);  // for a limit or an offset

}  // namespace attune::detail
