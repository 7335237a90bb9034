#include <absl/container/flat_hash_set.h>
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "attune/typed/list.hpp"
#include "attune/typed/path.hpp"
#include "core/code/decode.hpp"
#include "core/code/encode.hpp"
#include "core/relationship/fetch.hpp"

namespace attune::typed {
namespace {

Rows fetched_by_steps(const Rows& rows, const Row& owner, std::span<const detail::Step> steps) {
  const Relationship& relationship = *steps.front().relationship;
  Rows level = rows.fetched_for(owner, relationship);
  if (detail::fetched_arguments(rows, relationship) != steps.front().arguments) {
    throw Invalid(fmt::format("the query fetched {} with other arguments", relationship.name));
  }
  if (steps.size() == 1) {
    return level;
  }
  Rows all;
  std::vector<Row> found;
  absl::flat_hash_set<const detail::RowData*> seen;
  for (const Row& middle : level.list) {
    all = fetched_by_steps(level, middle, steps.subspan(1));
    std::ranges::copy_if(all.list, std::back_inserter(found),
                         [&](const Row& row) { return seen.insert(row.data()).second; });
  }
  all.list = RowList(std::move(found));
  return all;
}

}  // namespace

Code code_of(const Arguments& given) {
  Code code;
  detail::add_arguments(code, given);
  return code;
}

void add_fetch(std::vector<Fetch>& fetches, const Code& path) {
  detail::add_fetch(fetches, detail::steps_of(path.words()));
}

Rows fetched_along(const Rows& rows, const Row& owner, const Code& path) {
  return fetched_by_steps(rows, owner, detail::steps_of(path.words()));
}

}  // namespace attune::typed
