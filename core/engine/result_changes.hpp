// How one result of a query differs from an earlier one.
#pragma once

#include <vector>

#include "attune/live.hpp"

namespace attune::detail {

// Rows are told apart by their keys, and by the starts of their periods on an axis that was not narrowed to a date.
// Without a key, they are told apart by all their values.
std::vector<ResultChange> result_changes(const Model& model, const Class& mapped, const RowList& earlier,
                                         const Rows& now);

}  // namespace attune::detail
