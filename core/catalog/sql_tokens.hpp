// Splits the SQL that a catalog stores, where no pragma or function gives its parts.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "attune/connection.hpp"

namespace attune::detail {

// Words, quoted names and texts, and single other characters, as views of `sql`. Blanks and comments are left out.
std::vector<std::string_view> sql_tokens(std::string_view sql, Dialect dialect = Dialect::sqlite);

bool is_word(std::string_view token, std::string_view word);  // in any case
std::string unquoted(std::string_view token);

}  // namespace attune::detail
