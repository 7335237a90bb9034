// What only the text of a SQLite table or view tells.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "attune/function_ref.hpp"
#include "core/catalog/catalog.hpp"

namespace attune::detail {

using Tokens = std::span<const std::string_view>;

std::string spanned_text(Tokens tokens);
// The first position outside brackets whose token matches, or the end.
std::size_t find_outside_brackets(Tokens tokens, FunctionRef<bool(std::size_t)> matches);
// Those of a CREATE TABLE: each column's, and then each constraint's.
std::vector<Tokens> table_parts(Tokens tokens);

void add_expressions(CatalogTable& table);  // its checks, and how its columns are computed
bool names_what_changes(std::string_view view);

}  // namespace attune::detail
