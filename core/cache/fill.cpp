#include "core/cache/fill.hpp"

namespace attune::detail {

void Fill::take_probe(const JoinProbe& probe, std::span<const Tuple> found) {
  if (found.size() > JoinProbe::most_values) {
    return;
  }
  std::vector<Value> values;
  for (const Tuple& tuple : found) {
    if (!tuple.front().is_null()) {
      values.push_back(tuple.front());
    }
  }
  JoinedRows& rows = joined_.rows[probe.join];
  const JoinEnd& other_end = probe.reads_own_rows ? rows.link.value().far : rows.link.value().near;
  Filter& narrowed = probe.reads_own_rows ? rows.condition : joined_.own_condition;
  narrowed = expr::all_of({narrowed, expr::in({expr::attribute(other_end.index)}, std::move(values))});
  was_probed_ = true;
}

}  // namespace attune::detail
