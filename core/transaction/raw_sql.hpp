// The program's own SQL, on the transaction's connection.
#pragma once

#include <cstdint>
#include <vector>

#include "attune/transaction.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

std::uint64_t execute_raw(UnitOfWork& work, const Statement& statement, const SqlTarget& target);
std::vector<Tuple> query_raw(UnitOfWork& work, const Statement& statement, const SqlTarget& target);

// Without a class in the target, some placement in the one database that has classes that `counts`.
// `classes` says which those are, for the message if there are none or several.
const Placement& place_target(Topology& topology, const SqlTarget& target, FunctionRef<bool(const Class&)> counts,
                              std::string_view classes);

}  // namespace attune::detail
