// Checks on what a client sends.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "attune/connection.hpp"

namespace attune::detail {

// Its time tells nothing of where the two differ.
bool same_secret(std::string_view offered, std::string_view expected);

// Throws Invalid for a name that a database would choke on, which would fail the read that all clients share.
void check_table_names(std::span<const TableName> tables);

// Short, and safe to show on a terminal.
std::string printable(std::string_view text);

}  // namespace attune::detail
