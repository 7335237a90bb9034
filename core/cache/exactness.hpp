// What is known about comparing a class's attributes outside the database. A plain value.
#pragma once

#include <cstddef>
#include <map>
#include <span>

#include "core/cache/columns.hpp"

namespace attune::detail {

struct Exactness {
  bool known = false;
  Shape inexact;
  Shape bounding;  // watched and exact, so that they can bound a region
  Shape pinnable;  // those that are not floating
  bool key_pinnable = false;

  // `tables` are the placement's, which `states` has to describe.
  static Exactness of(const Placement& placement, const Columns& columns, std::span<const TableName> tables,
                      const std::map<TableName, TableState>& states);

  bool covers(std::span<const std::size_t> attributes) const;
};

}  // namespace attune::detail
