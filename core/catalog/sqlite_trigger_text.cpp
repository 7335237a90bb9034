#include "core/catalog/sqlite_trigger_text.hpp"

#include <absl/strings/ascii.h>

#include "core/catalog/sql_tokens.hpp"

namespace attune::detail {

// ON, INTO, UPDATE and DELETE are reserved, so a bare one is never a name.
SqliteTriggerFacts facts_of_trigger(std::string_view definition) {
  const std::vector<std::string_view> tokens = sql_tokens(definition);
  const auto is = [&](std::size_t at, std::string_view word) {
    return at < tokens.size() && is_word(tokens[at], word);
  };
  SqliteTriggerFacts facts;
  std::size_t at = 0;
  for (; at < tokens.size() && !is(at, "on"); ++at) {
    facts.runs_after = facts.runs_after || is(at, "after");
    facts.on_delete = facts.on_delete || is(at, "delete");
  }
  for (; at < tokens.size(); ++at) {
    std::size_t name = tokens.size();
    if (is(at, "into")) {
      name = at + 1;
    } else if (is(at, "update") && !is(at + 1, "set")) {
      name = is(at + 1, "or") ? at + 3 : at + 1;
    } else if (is(at, "delete")) {
      name = at + 2;
    }
    if (name < tokens.size()) {
      facts.writes.push_back(absl::AsciiStrToLower(unquoted(tokens[name])));
    }
  }
  return facts;
}

}  // namespace attune::detail
