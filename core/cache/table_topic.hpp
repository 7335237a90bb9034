// The topic of whatever depends on a whole table.
#pragma once

#include <absl/hash/hash.h>

#include <cstdint>

#include "attune/connection.hpp"

namespace attune::detail {

inline std::uint64_t table_topic(const TableName& table) { return absl::HashOf(table.schema, table.name); }

}  // namespace attune::detail
