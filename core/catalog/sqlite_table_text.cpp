#include "core/catalog/sqlite_table_text.hpp"

#include <algorithm>
#include <array>

#include "core/catalog/sql_tokens.hpp"

namespace attune::detail {
namespace {

// `tokens` start with an opening bracket.
Tokens in_brackets(Tokens tokens) {
  const Tokens rest = tokens.subspan(1);
  return rest.first(find_outside_brackets(rest, [&](std::size_t at) { return rest[at] == ")"; }));
}

}  // namespace

std::string spanned_text(Tokens tokens) {
  return tokens.empty() ? "" : std::string(tokens.front().begin(), tokens.back().end());
}

std::size_t find_outside_brackets(Tokens tokens, FunctionRef<bool(std::size_t)> matches) {
  int depth = 0;
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    if (depth == 0 && matches(at)) {
      return at;
    }
    depth += tokens[at] == "(" ? 1 : tokens[at] == ")" ? -1 : 0;
  }
  return tokens.size();
}

std::vector<Tokens> table_parts(Tokens tokens) {
  std::vector<Tokens> parts;
  const auto opening = std::ranges::find(tokens, "(");
  Tokens rest = opening == tokens.end() ? Tokens() : in_brackets({opening, tokens.end()});
  while (!rest.empty()) {
    parts.push_back(rest.first(find_outside_brackets(rest, [&](std::size_t at) { return rest[at] == ","; })));
    rest = rest.subspan(std::min(rest.size(), parts.back().size() + 1));
  }
  return parts;
}

void add_expressions(CatalogTable& table) {
  const std::vector<std::string_view> tokens = sql_tokens(table.definition);
  const std::vector<Tokens> parts = table_parts(tokens);
  for (std::size_t number = 0; number < parts.size(); ++number) {
    const Tokens part = parts[number];
    find_outside_brackets(part, [&](std::size_t at) {
      const bool has_brackets = at + 1 < part.size() && part[at + 1] == "(";
      if (has_brackets && is_word(part[at], "check")) {
        const bool is_named = at >= 2 && is_word(part[at - 2], "constraint");
        table.checks.push_back(
            {is_named ? unquoted(part[at - 1]) : "", spanned_text(in_brackets(part.subspan(at + 1)))});
      } else if (has_brackets && is_word(part[at], "as") && number < table.columns.size()) {
        table.columns[number].expression = spanned_text(in_brackets(part.subspan(at + 1)));
      }
      return false;
    });
  }
}

// A function of dates takes the time from the clock if it is given none.
bool names_what_changes(std::string_view view) {
  constexpr std::array words{"'now'", "current_date", "current_time", "current_timestamp", "random", "randomblob"};
  constexpr std::array of_dates{"date", "time", "datetime", "julianday", "unixepoch"};
  const std::vector<std::string_view> tokens = sql_tokens(view);
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    const auto is_it = [&](const char* word) { return is_word(tokens[at], word); };
    const auto is_at = [&](std::size_t later, std::string_view token) {
      return at + later < tokens.size() && tokens[at + later] == token;
    };
    if (std::ranges::any_of(words, is_it) || (std::ranges::any_of(of_dates, is_it) && is_at(1, "(") && is_at(2, ")")) ||
        (is_it("strftime") && is_at(3, ")"))) {
      return true;
    }
  }
  return false;
}

}  // namespace attune::detail
