// Deep fetch: loads the relationships of many rows with one query for each table that they pass through.
#pragma once

#include <span>

#include "attune/query.hpp"
#include "core/query/reader.hpp"

namespace attune::detail {

void fetch_related(Reader& reader, const Class& mapped, std::span<const Fetch> fetches, Rows& rows);

// The rows, and each list that was fetched with them, at any depth.
void for_each_list(const Rows& rows, FunctionRef<void(const RowList&)> visit);

// Of a relationship that was fetched with these rows.
const Arguments& fetched_arguments(const Rows& rows, const Relationship& relationship);

}  // namespace attune::detail
