// Answers projections, aggregates and set operations.
#pragma once

#include <span>
#include <vector>

#include "attune/query.hpp"
#include "core/filter/typing.hpp"
#include "core/query/reader.hpp"

namespace attune::detail {

// `types` receives those of the columns, or none if the projection names no source.
std::vector<Tuple> run_projection(Reader& source, const Projection& projection,
                                  std::vector<ValueType>* types = nullptr);

// The steps apply from left to right. Tuples keep the order in which they first appear.
std::vector<Tuple> run_set_operations(Reader& reader, const Projection& first, std::span<const SetStep> then);

}  // namespace attune::detail
