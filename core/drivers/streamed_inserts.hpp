// What a connection offers besides, if it can insert rows in one statement while they are being made.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "attune/connection.hpp"

namespace attune::detail {

struct RowsToInsert {
  const TableName& table;
  std::span<const std::string> columns;
  std::size_t count;
  // Appends a value for each column. If it throws, the statement fails with that.
  FunctionRef<void(std::size_t row, std::vector<Value>& cells)> add_row;
};

class StreamedInserts {
 public:
  virtual void insert_streamed(const RowsToInsert& rows) = 0;

 protected:
  ~StreamedInserts() = default;
};

void insert_streamed(Connection& connection, const RowsToInsert& rows);  // or else in parts, by insert_rows
// How a connection that streams can answer insert_rows.
void stream_cells(StreamedInserts& connection, const TableName& table, std::span<const std::string> columns,
                  std::span<const Value> cells);

}  // namespace attune::detail
