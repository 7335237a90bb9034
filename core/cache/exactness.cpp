#include "core/cache/exactness.hpp"

#include <algorithm>
#include <iterator>

#include "core/model/forms.hpp"

namespace attune::detail {

Exactness Exactness::of(const Placement& placement, const Columns& columns, std::span<const TableName> tables,
                        const std::map<TableName, TableState>& states) {
  const Class& mapped = placement.mapped();
  Exactness exactness{.known =
                          std::ranges::all_of(tables, [&](const TableName& table) { return states.contains(table); })};
  for (const auto& [table, state] : states) {
    if (columns.is_own(table)) {
      std::ranges::copy(columns.inexact_attributes(state), std::back_inserter(exactness.inexact));
    }
  }
  for (const std::size_t attribute : mapped.watched) {
    if (!exactness.covers({&attribute, 1}) || !traits_of(mapped.attributes[attribute].form).is_logged_as_held) {
      continue;
    }
    exactness.bounding.push_back(attribute);
    if (!is_floating(mapped.attributes[attribute].type)) {
      exactness.pinnable.push_back(attribute);
    }
  }
  exactness.key_pinnable = !mapped.key.empty() && std::ranges::includes(exactness.pinnable, mapped.key);
  return exactness;
}

bool Exactness::covers(std::span<const std::size_t> attributes) const {
  return known && std::ranges::find_first_of(attributes, inexact) == attributes.end();
}

}  // namespace attune::detail
