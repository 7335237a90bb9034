// The triggers at a move's origin. While a source is leaving they log its keys, and once it has gone they refuse its
// writes.
#pragma once

#include <chrono>
#include <span>
#include <string>

#include "core/moving/move_plan.hpp"

namespace attune::detail {

void create_move_tables(Connection& connection);

// Makes the tables' triggers cover all the guarded moves of the schema, and drops them if there is none. It takes one
// table at a time, and holds that table's users up for no longer than `patience` in each try.
void update_guards(Connection& connection, const std::string& schema, std::span<const MovedTable> tables,
                   TableName MovedTable::* side, std::chrono::milliseconds patience);
// For a source that comes back to where it has once left.
void set_earlier_guards(Connection& connection, const MoveRecord& arrival, bool is_guarded);

// Waits for the source's writers, and keeps new ones waiting until the transaction ends. A Conflict if that times out.
void hold_up_writers(Connection& origin, const std::string& move);
void end_idle_writers(Connection& origin, const std::string& move);  // those that have been so for some seconds

bool try_lock_for_moving(Connection& connection);  // for as long as it lasts

}  // namespace attune::detail
