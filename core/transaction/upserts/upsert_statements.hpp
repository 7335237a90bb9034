// The SQL of an upsert. Each statement gives the attributes of `returned_attributes`.
#pragma once

#include <span>

#include "core/transaction/flush/made_values.hpp"
#include "core/transaction/upserts/unique_index.hpp"

namespace attune::detail {

// Rows of one class that leave the same attributes to the database.
struct UpsertRows {
  const Storage& storage;
  const ConflictTarget& target;
  std::span<const Row> rows;
  std::span<const std::size_t> left_out;
};

Attributes returned_attributes(const Storage& storage, const ConflictTarget& target);  // the key, and then the target's

Statement plain_insert(const UpsertRows& given);
// Without assignments it leaves a stored row alone, and then does not give it.
Statement upsert_statement(const UpsertRows& given, std::span<const Assignment> assignments);
Statement conflicting_row_query(const UpsertRows& given);  // for one row; it gives two at most

}  // namespace attune::detail
