#include "core/query/reader.hpp"

#include <algorithm>

#include "core/filter/tuple_index.hpp"
#include "core/query/resolve/comparisons.hpp"

namespace attune::detail {
namespace {

Selection narrowed_to(const Placement& placement, const SelectionBatch& batch, std::span<const Typed> members,
                      std::span<const Value> keys) {
  Selection selection = batch.common;
  selection.filter =
      expr::all_of({as_selection_filter(membership(placement.dialect(), members, keys)), selection.filter});
  return selection;
}

}  // namespace

std::vector<RowList> Reader::select_each(const Placement& placement, const SelectionBatch& batch) {
  if (batch.keys.empty() || batch.attributes.empty()) {
    return {batch.keys.size(), batch.keys.empty() ? RowList() : select(placement, batch.common)};
  }
  std::vector<Typed> members;
  members.reserve(batch.attributes.size());
  for (const std::size_t attribute : batch.attributes) {
    members.push_back(typed_attribute(placement, attribute));
  }
  std::vector<Value> keys;
  for (const std::vector<Value>& key : batch.keys) {
    keys.insert(keys.end(), key.begin(), key.end());
  }
  const RowList rows = select(placement, narrowed_to(placement, batch, members, keys));

  const TupleIndex index(keys, members.size(), members.size());
  std::vector<std::vector<Row>> lists(batch.keys.size());
  std::vector<ValueView> key(members.size());
  const auto hand_out = [&](const Row& row) {
    std::ranges::transform(members, key.begin(),
                           [&](const Typed& member) { return row.get(member.type.column->field); });
    const Value* found = index.find(key);
    if (found != nullptr) {
      lists[static_cast<std::size_t>(found - keys.data()) / members.size()].push_back(row);
    }
    return found != nullptr;
  };
  // A column that ignores case, say, matches rows that only the database can assign to their keys.
  const bool all_assigned = std::ranges::all_of(rows, hand_out);
  std::vector<RowList> result;
  result.reserve(lists.size());
  for (std::size_t i = 0; i < lists.size(); ++i) {
    result.push_back(all_assigned ? RowList(std::move(lists[i]))
                                  : select(placement, narrowed_to(placement, batch, members, batch.keys[i])));
  }
  return result;
}

}  // namespace attune::detail
