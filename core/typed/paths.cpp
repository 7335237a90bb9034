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

const Rows& fetched_by_step(const Rows& rows, const Row& owner, const Relationship& relationship,
                            const Arguments& arguments) {
  const detail::FetchedRows found = detail::find_fetched(rows, owner, relationship);
  if (found.arguments != arguments) {
    throw Invalid(fmt::format("the query fetched {} with other arguments", relationship.name));
  }
  return found.rows;
}

Rows fetched_by_steps(const Rows& rows, const Row& owner, std::span<const detail::Step> steps) {
  const Rows& level = fetched_by_step(rows, owner, *steps.front().relationship, steps.front().arguments);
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

const Rows& fetched_along(const Rows& rows, const Row& owner, const Relationship& relationship) {
  return fetched_by_step(rows, owner, relationship, {});
}

Rows fetched_along(const Rows& rows, const Row& owner, const Code& path) {
  return fetched_by_steps(rows, owner, detail::steps_of(path.words()));
}

}  // namespace attune::typed
