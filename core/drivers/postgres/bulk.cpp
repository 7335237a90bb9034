// Scripts and COPY into tables, which need PostgreSQL's simple protocol.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "attune/error.hpp"
#include "core/drivers/postgres/connection.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {

void PgConnection::run_simple(const std::string& sql, FunctionRef<void()> pass_copy_data, PgResult* rows) {
  log_statement(wire_.log(), sql);
  wire_.check(PQsendQuery(wire_.get(), sql.c_str()));
  wire_.flush();
  PgResult error;
  while (PgResult result = wire_.next_result()) {
    const ExecStatusType status = PQresultStatus(result.get());
    if (status == PGRES_COPY_IN || status == PGRES_COPY_OUT) {
      try {
        pass_copy_data();
      } catch (...) {
        wire_.close();  // which undoes the rows sent so far, and the transaction with them
        throw;
      }
    } else if (status == PGRES_TUPLES_OK && rows != nullptr) {
      *rows = std::move(result);
    } else if (!is_failure(result.get())) {
      pipeline_.watch_for_reset(result.get());
    } else if (!error) {
      error = std::move(result);
    }
  }
  if (error) {
    throw_error(error.get(), wire_.name());
  }
}

void PgConnection::execute_script(const std::string& sql) {
  if (sql.find('\0') != std::string::npos) {
    throw Invalid("SQL cannot contain a NUL character");
  }
  if (transaction_ && !transaction_->opening.empty()) {
    run({}, [](std::size_t, const PgResult&) {});
  }
  start_call();
  vantage_.clear();
  const StatementLog::Round round(statement_log_, sql);
  run_simple(sql, [] { throw Invalid("COPY to or from the client cannot be run in a script"); });
  require_replicated();
}

void PgConnection::insert_rows(const TableName& table, std::span<const std::string> columns,
                               std::span<const Value> cells) {
  stream_cells(*this, table, columns, cells);
}

void PgConnection::insert_streamed(const RowsToInsert& rows) {
  constexpr std::size_t rows_per_insert = 16;  // up to here, COPY's extra round trips cost more than it saves
  constexpr std::size_t inserts_per_batch = 1000;
  if (rows.count > rows_per_insert && takes_copy(rows.table)) {
    copy_rows(rows);
    return;
  }
  std::vector<Statement> inserts;
  for (std::size_t first = 0; first < rows.count; first += rows_per_insert) {
    const std::size_t end = std::min(first + rows_per_insert, rows.count);
    std::vector<Value> cells;
    for (std::size_t row = first; row < end; ++row) {
      rows.add_row(row, cells);
    }
    inserts.push_back(
        {insert_text(rows.table, rows.columns, end - first, "OVERRIDING SYSTEM VALUE "), {cells.begin(), cells.end()}});
    // Outside a transaction, only one batch is atomic.
    if (end == rows.count || (inserts.size() == inserts_per_batch && in_transaction())) {
      execute_batch(std::exchange(inserts, {}));
    }
  }
}

// COPY refuses views and row security, and ignores rules.
bool PgConnection::takes_copy(const TableName& table) {
  bool plain = false;
  query({"SELECT 1 FROM pg_catalog.pg_class WHERE oid = pg_catalog.to_regclass($1) AND relkind IN ('r', 'p') "
         "AND NOT relhasrules AND NOT relrowsecurity",
         {Value(quote_table(table))}},
        [&](const ResultRow&) { plain = true; });
  return plain;
}

// A row that cannot be made fails the statement, and spares the connection.
void PgConnection::send_copy_data(const RowsToInsert& rows, std::exception_ptr& failure) {
  constexpr std::size_t piece_size = 32 << 10;
  std::string piece;
  std::vector<Value> cells;
  for (std::size_t row = 0; row < rows.count; ++row) {
    try {
      cells.clear();
      rows.add_row(row, cells);
      append_copy_row(piece, cells);
    } catch (const Invalid&) {
      failure = std::current_exception();
      break;
    }
    if (piece.size() >= piece_size || row + 1 == rows.count) {
      wire_.check(PQputCopyData(wire_.get(), piece.data(), static_cast<int>(piece.size())));
      wire_.flush();
      piece.clear();
    }
  }
  wire_.check(PQputCopyEnd(wire_.get(), failure ? "a row could not be made" : nullptr));
  wire_.flush();
}

void PgConnection::copy_rows(const RowsToInsert& rows) {
  start_call();
  const std::string copy = fmt::format("COPY {} ({}) FROM STDIN", quote_table(rows.table), column_list(rows.columns));
  StatementLog::Round round(statement_log_, copy);
  round.count_rows(0, rows.count);
  std::exception_ptr failure;
  try {
    run_simple(copy, [&] { send_copy_data(rows, failure); });
  } catch (const Error&) {
    std::rethrow_exception(failure ? failure : std::current_exception());
  }
  if (transaction_ && transaction_->id.empty()) {
    run({&id_query_, 1}, [&](std::size_t, const PgResult& result) { note_id(result.get()); });
  }
}

}  // namespace attune::detail
