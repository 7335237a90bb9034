// How other programs spell values in a SQLite column. A mapping names a spelling by `storedAs`, and all are read.
#pragma once

#include <string>
#include <string_view>

#include "attune/value.hpp"

namespace attune::detail {

// Reads what parse_value does, and booleans as words or letters, and times with any usual zone or finer fractions.
// With a unit, a number is a Unix time.
Value parse_stored(Type type, std::string_view text, std::int64_t unit = 0);

// The microseconds in a unit of "unix-seconds" or "unix-milliseconds", or 0 for another spelling.
std::int64_t unix_unit(std::string_view stored_as);
Value from_unix_time(const ValueView& number, std::int64_t unit, Type type);
bool is_instant_spelling(std::string_view stored_as);

// Why an attribute of the type cannot be stored so, or nothing.
std::string fault_in_spelling(Type type, std::string_view stored_as);
Value spelt_as(std::string_view stored_as, const ValueView& value);

// The spelling of a stored boolean, date or timestamp that can be read. It is empty for Attune's own.
std::string spelling_of_stored(Type type, const ValueView& stored);
// Without what one program varies: the digits of a second.
std::string spelling_family(std::string stored_as);

}  // namespace attune::detail
