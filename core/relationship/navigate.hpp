// Follows a relationship from many owners at once, with one query for each hop, shard and set of dates.
#pragma once

#include <span>
#include <vector>

#include "attune/query.hpp"
#include "core/query/reader.hpp"

namespace attune::detail {

struct DatedRow {
  Row row;
  AsOf dates;
};

// One result for each owner.
std::vector<Rows> navigate(Reader& reader, const Relationship& relationship, const Arguments& arguments,
                           std::span<const DatedRow> owners);

}  // namespace attune::detail
