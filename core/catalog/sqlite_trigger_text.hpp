// What the stored text of a SQLite trigger says, since no pragma does.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace attune::detail {

struct SqliteTriggerFacts {
  bool runs_after = false;  // the row has been written by then
  bool on_delete = false;
  std::vector<std::string> writes;  // tables and views, in lower case
};

SqliteTriggerFacts facts_of_trigger(std::string_view definition);

}  // namespace attune::detail
