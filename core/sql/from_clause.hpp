// The tables that hold a class, as one FROM clause, for each kind of inheritance.
#pragma once

#include <string>
#include <vector>

#include "core/topology/placement.hpp"

namespace attune::detail {

struct FromClause {
  std::string tables;
  std::string restriction;           // keeps out other classes that share the table; may be empty
  std::vector<std::string> columns;  // for each attribute; empty for the source
};

// Enough to filter, order and aggregate by the class's own attributes. Every alias starts with `alias`.
FromClause from_clause(const Placement& placement, const std::string& alias);

// Everything that it takes to read whole rows, each of its most specific class.
struct RowSource {
  static constexpr std::size_t no_column = SIZE_MAX;
  struct Shape {
    const Class* mapped = nullptr;
    std::vector<std::size_t> positions;  // in the result, for each attribute
  };

  FromClause from;
  std::string select_list;  // with a null for each lazy attribute
  std::string whole_select_list;
  std::size_t width = 0;
  std::vector<Shape> shapes;  // if there are several, the last column says which one a row has
};

}  // namespace attune::detail
