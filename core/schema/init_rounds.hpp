// Carries out init's plans without harm to other programs. It never holds one table and waits for another for so long
// that PostgreSQL would abort their transactions as deadlocked.
#pragma once

#include <string>

#include "core/schema/init_plan.hpp"

namespace attune::detail {

// In one transaction if no table is in use, and otherwise in as many as it takes. Each is planned afresh under a lock,
// so that two runs never act on the same findings. Gives the last plan.
InitPlan run_in_rounds(Connection& connection, FunctionRef<InitPlan()> make_plan);

std::string as_transactions(const InitPlan& plan);  // a script for a person to run, which takes the same care

void retry_conflicts(FunctionRef<void()> action);

}  // namespace attune::detail
