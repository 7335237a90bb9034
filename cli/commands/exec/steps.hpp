// The steps of a transact request. All are read before any runs.
#pragma once

#include <functional>
#include <vector>

#include "attune/transaction.hpp"
#include "cli/commands/exec/fields.hpp"

namespace attune::cli {

// Gives the key of the object that it upserted, or inserted if that was generated, and otherwise null.
using Step = std::function<Json(Transaction&)>;

std::vector<Step> read_steps(const Model& model, const Json& steps);

}  // namespace attune::cli
