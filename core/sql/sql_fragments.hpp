// The application's own SQL inside an expression: a node whose Op is `sql`. These throw Invalid if it is ill formed.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/filter/selection.hpp"
#include "core/filter/typing.hpp"

namespace attune::detail {

ValueType fragment_type(const ExprNode& node);
// Those that it names, which have to be in the same database, and have the same source if they have one.
std::vector<const Placement*> placements_read_by(const Placement& placement, const ExprNode& node);

bool has_sql(const Selection& selection);
bool has_unnamed_sql(const Selection& selection);  // which does not say what it reads
Filter sql_that_reads(
    std::span<const Class* const> classes);  // stands for a whole statement; unnamed if there are none

}  // namespace attune::detail
