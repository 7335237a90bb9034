// The function that a PostgreSQL table's row triggers run. Inspection compares its text, which is thus part of the
// format.
#pragma once

#include <span>
#include <string>

#include "core/capture/entry.hpp"

namespace attune::detail::postgres_capture {

struct RowFunction {
  std::string body;
  std::string settings;  // as pg_proc.proconfig has them, with semicolons between
};

RowFunction row_function(std::span<const WatchedColumn> columns);
RowFunction row_function_of_format_1(std::span<const WatchedColumn> columns);

}  // namespace attune::detail::postgres_capture
