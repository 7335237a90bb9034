// The SQL for one row in one of its tables.
#pragma once

#include <optional>

#include "core/transaction/flush/row_write.hpp"

namespace attune::detail {

// What an update or a delete checks besides the key, where the isolation does not protect what was read.
struct RowChecks {
  bool version = false;
  bool changed_columns = false;  // for a class without a version
};

Statement insert_row_statement(const RowWrite& write, const StoredTable& table, std::span<const std::size_t> left_out,
                               bool overrides_identity);
// Nothing if no column of this table changes.
std::optional<Statement> update_row_statement(const RowWrite& write, const StoredTable& table, RowChecks checks);
Statement delete_row_statement(const RowWrite& write, const StoredTable& table, RowChecks checks);

}  // namespace attune::detail
