// Streams a plan's rows from the database, holding a bounded number of them.
#pragma once

#include <memory>

#include "core/query/plan.hpp"

namespace attune::detail {

std::unique_ptr<RowCursor> open_cursor(Reader& reader, Plan plan);

}  // namespace attune::detail
