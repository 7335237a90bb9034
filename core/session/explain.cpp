#include "core/session/explain.hpp"

#include <fmt/core.h>

#include "core/query/query_reader.hpp"
#include "core/sql/learn_columns.hpp"
#include "core/sql/select_statement.hpp"

namespace attune {

Explanation detail::explain_query(Reader& source, const Query& query,
                                  FunctionRef<void(const PlannedSelection&, Explanation::Part&)> add_cache) {
  QueryReader reader(source, query);
  Explanation explanation;
  for (PlannedSelection& planned : plan_query(reader, query).parts) {
    const Placement& placement = *planned.placement;
    planned.selection.bypass_cache = planned.selection.bypass_cache || query.bypass_cache;
    learn_columns(*reader.connection(placement), placement, planned.selection);
    add_cache(planned, explanation.parts.emplace_back(Explanation::Part{
                           placement.database().name(), RowSelect(placement, planned.selection).statement().text}));
  }
  return explanation;
}

std::string to_text(const Explanation& explanation) {
  std::string text = explanation.parts.empty() ? "The query names no shard, so it has no rows.\n" : "";
  for (const Explanation::Part& part : explanation.parts) {
    text += fmt::format("{}database:   {}\nSQL:        {}\ncached:     {}; {}\n", text.empty() ? "" : "\n",
                        part.database, part.sql, part.is_cached ? "yes" : "no", part.cache);
    for (const std::string& rows : part.depends_on) {
      text += fmt::format("depends on: {}\n", rows);
    }
    for (const std::string& advice : part.advice) {
      text += fmt::format("advice:     {}\n", advice);
    }
  }
  return text;
}

}  // namespace attune
