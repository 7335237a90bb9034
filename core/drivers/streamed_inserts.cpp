#include "core/drivers/streamed_inserts.hpp"

#include "core/drivers/cells.hpp"

namespace attune::detail {

void insert_streamed(Connection& connection, const RowsToInsert& rows) {
  if (auto* streaming = dynamic_cast<StreamedInserts*>(&connection)) {
    streaming->insert_streamed(rows);
    return;
  }
  constexpr std::size_t cells_of_a_part = 100'000;
  std::vector<Value> cells;
  for (std::size_t row = 0; row < rows.count; ++row) {
    rows.add_row(row, cells);
    if (cells.size() >= cells_of_a_part || row + 1 == rows.count) {
      connection.insert_rows(rows.table, rows.columns, cells);
      cells.clear();
    }
  }
}

void stream_cells(StreamedInserts& connection, const TableName& table, std::span<const std::string> columns,
                  std::span<const Value> cells) {
  const auto add_row = [&](std::size_t row, std::vector<Value>& out) {
    const auto own = cells.subspan(row * columns.size(), columns.size());
    out.insert(out.end(), own.begin(), own.end());
  };
  connection.insert_streamed({table, columns, count_rows(columns, cells), add_row});
}

}  // namespace attune::detail
