// Turns a query into selections: one for each shard that it names.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "attune/query.hpp"
#include "core/filter/tree.hpp"
#include "core/query/reader.hpp"
#include "core/query/resolve/resolver.hpp"

namespace attune::detail {

struct PlannedSelection {
  const Placement* placement = nullptr;
  Value source;  // as the query named it, which may differ from the placement's
  // Its order ends with the key. If there are several parts, it has no offset, and a limit that includes the query's.
  Selection selection;
  // Only if there are several parts: the order across them. The source is a constant in it.
  std::vector<Order> merge_order;
};

struct Plan {
  std::vector<PlannedSelection> parts;  // sources that share a table are one part; none if the query names no source
  AsOf dates;                           // with the defaults filled in
  std::optional<std::size_t> limit;     // of the whole result
  std::size_t offset = 0;
};

// Throws Invalid for a missing source or date, and for operands of unlike types. It reads through `reader` only where a
// condition reaches into another database, or where `after` needs values that its row does not hold.
// Queries of one shape share the work.
Plan plan_query(Reader& reader, const Query& query);
Plan plan_query_afresh(Reader& reader, const Query& query);

// The same where the shard is known, so that the filter need not name a source. The plan has one part.
Plan plan_query_at(Reader& reader, const Query& query, const Placement& placement, const Value& source);

// The plan's rows, merged, and with the sources that the query named.
RowList run_plan(Reader& reader, const Plan& plan);

// The first step of planning, for what is not a list of rows.
struct ResolvedShard {
  const Placement* placement;
  Value source;
  Resolver resolver;
  Filter filter;  // without `after`
};
// With `holes`, for a query that has placeholders.
std::vector<ResolvedShard> resolve_shards(Reader& reader, const Query& query, Holes* holes = nullptr);

void require_no_lock(const Query& query, std::string_view what);  // such as "a count"

// Enough rows for a shard to fill the page by itself.
std::optional<std::size_t> rows_through(std::optional<std::size_t> limit, std::size_t offset);

}  // namespace attune::detail
