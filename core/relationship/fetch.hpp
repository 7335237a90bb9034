// Deep fetch: loads the relationships of many rows with one query for each table that they pass through.
#pragma once

#include <span>

#include "attune/query.hpp"
#include "core/query/reader.hpp"

namespace attune::detail {

void fetch_related(Reader& reader, const Class& mapped, std::span<const Fetch> fetches, Rows& rows);

// The rows, and each list that was fetched with them, at any depth.
void for_each_list(const Rows& rows, FunctionRef<void(const RowList&)> visit);

// It lasts as long as the rows that it was found in.
struct FetchedRows {
  const Rows& rows;
  const Arguments& arguments;
};
FetchedRows find_fetched(const Rows& rows, const Row& owner, const Relationship& relationship);  // or throws Invalid

}  // namespace attune::detail
