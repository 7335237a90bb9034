// Queries in the application's own SQL.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/session/run_read.hpp"
#include "core/sql/select_statement.hpp"

namespace attune::detail {

std::string first_word(std::string_view sql);  // in lower case, and past any comment

// A target without a class means the one database that has a class which `counts`. `classes` names those in an error.
const Placement& place_target(Topology& topology, const SqlTarget& target, FunctionRef<bool(const Class&)> counts,
                              std::string_view classes);
const Placement& place_sql(Topology& topology, const SqlTarget& target);

// On a connection that the caller has made ready for it.
Outcome read_sql(Connection& connection, const Placement& placement, const SqlRead& read);
// Outside a transaction. The database itself sees to it that nothing is written.
Outcome run_sql(Reader& reader, const SqlRead& read);

}  // namespace attune::detail
