// The rows of attune_sequences, each of which holds the next free value of a simulated sequence.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "core/transaction/flush/storage.hpp"

namespace attune::detail {

std::optional<std::int64_t> read_counter(Connection& connection, const std::string& name);
void write_counter(Connection& connection, const std::string& name, std::int64_t next);
// On PostgreSQL, in one statement: takes `count` values from `start` or further on, and gives the first.
std::int64_t reserve_values(Connection& connection, const Attribute& attribute, std::int64_t start, std::int64_t count);

// The column's maximum over all history, or its minimum if its sequence counts down.
std::optional<std::int64_t> furthest_value(Connection& connection, const Storage& storage, const Attribute& attribute);
// The sequence's initial value, or the one past the column's furthest.
std::int64_t first_free_value(Connection& connection, const Storage& storage, const Attribute& attribute);
std::int64_t advanced(const Attribute& attribute, std::int64_t value, std::int64_t step);  // Invalid on overflow

}  // namespace attune::detail
