// JSON documents, and arrays, which are held as JSON too. All take and give text, and throw Invalid for what is no
// JSON.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "attune/value.hpp"

namespace attune::detail {

void require_storable_json(std::string_view text);

// In its one spelling. Throws Invalid unless each element, at any depth, is null or of that type.
std::string checked_array(std::string_view text, Type element);
// Without the elements that are not of that type. Nothing if there are such, and `all_needed`.
std::optional<std::string> array_to_search_for(std::string_view text, Type element, bool all_needed);
std::string postgres_array(std::string_view text);  // as a literal

bool same_json(std::string_view left, std::string_view right);  // whatever their blanks and the order of members
// As PostgreSQL's @> and && have it.
bool json_contains(std::string_view document, std::string_view part);
bool array_contains(std::string_view array, std::string_view wanted);
bool arrays_overlap(std::string_view array, std::string_view wanted);

// A string or a float64 at a path such as "address.lines.0", or null if there is no such value.
Value json_member(std::string_view document, std::string_view path, Type type);

}  // namespace attune::detail
