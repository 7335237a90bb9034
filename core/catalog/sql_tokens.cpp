#include "core/catalog/sql_tokens.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

bool is_word_letter(unsigned char letter) {
  return absl::ascii_isalnum(letter) || letter == '_' || letter == '$' || letter >= 0x80;
}

bool is_quote_mark(char letter) { return letter == '\'' || letter == '"' || letter == '`'; }

std::size_t length_through(std::string_view sql, std::size_t from, std::string_view closing) {
  const std::size_t end = sql.find(closing, from);
  return end == std::string_view::npos ? sql.size() : end + closing.size();
}

std::size_t first_token_length(std::string_view sql, Dialect dialect) {
  if (sql.starts_with("--") || sql.starts_with("/*")) {
    return length_through(sql, 2, sql.front() == '-' ? "\n" : "*/");
  }
  if (dialect == Dialect::postgres && sql.starts_with("$$")) {
    return length_through(sql, 2, "$$");
  }
  if (dialect == Dialect::sqlite && sql.front() == '[') {
    return length_through(sql, 1, "]");
  }
  std::size_t length = 0;
  while (is_quote_mark(sql.front()) && length < sql.size() && sql[length] == sql.front()) {
    length = length_through(sql, length + 1, sql.substr(0, 1));  // a doubled mark goes on
  }
  return length > 0 ? length : std::max<std::size_t>(1, std::ranges::find_if_not(sql, is_word_letter) - sql.begin());
}

}  // namespace

std::vector<std::string_view> sql_tokens(std::string_view sql, Dialect dialect) {
  std::vector<std::string_view> tokens;
  while (!sql.empty()) {
    const std::string_view token = sql.substr(0, first_token_length(sql, dialect));
    if (!absl::ascii_isspace(static_cast<unsigned char>(token.front())) && !token.starts_with("--") &&
        !token.starts_with("/*")) {
      tokens.push_back(token);
    }
    sql.remove_prefix(token.size());
  }
  return tokens;
}

bool is_word(std::string_view token, std::string_view word) { return same_name(Dialect::sqlite, token, word); }

std::string unquoted(std::string_view token) {
  if (token.size() < 2 || (token.front() != '[' && !is_quote_mark(token.front()))) {
    return std::string(token);
  }
  std::string name;
  for (std::size_t at = 1; at + 1 < token.size(); ++at) {
    name += token[at];
    at += is_quote_mark(token.front()) && token[at] == token.front() ? 1 : 0;
  }
  return name;
}

}  // namespace attune::detail
