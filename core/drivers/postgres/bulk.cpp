// Scripts and COPY into tables, which need PostgreSQL's simple protocol.
#include <fmt/core.h>

#include <algorithm>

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
  constexpr std::size_t rows_per_insert = 16;  // up to here, COPY's extra round trips cost more than it saves
  if (count_rows(columns, cells) > rows_per_insert && takes_copy(table)) {
    copy_rows(table, columns, cells);
    return;
  }
  std::vector<Statement> inserts;
  while (!cells.empty()) {
    const auto part = cells.first(std::min(cells.size(), rows_per_insert * columns.size()));
    inserts.push_back({insert_text(table, columns, part.size() / columns.size(), "OVERRIDING SYSTEM VALUE "),
                       {part.begin(), part.end()}});
    cells = cells.subspan(part.size());
  }
  execute_batch(inserts);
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

void PgConnection::copy_rows(const TableName& table, std::span<const std::string> columns,
                             std::span<const Value> cells) {
  constexpr std::size_t piece_size = 32 << 10;
  start_call();
  const std::string copy = fmt::format("COPY {} ({}) FROM STDIN", quote_table(table), column_list(columns));
  StatementLog::Round round(statement_log_, copy);
  round.count_rows(0, count_rows(columns, cells));
  run_simple(copy, [&] {
    std::string piece;
    while (!cells.empty()) {
      append_copy_row(piece, cells.first(columns.size()));
      cells = cells.subspan(columns.size());
      if (piece.size() >= piece_size || cells.empty()) {
        wire_.check(PQputCopyData(wire_.get(), piece.data(), static_cast<int>(piece.size())));
        wire_.flush();
        piece.clear();
      }
    }
    wire_.check(PQputCopyEnd(wire_.get(), nullptr));
    wire_.flush();
  });
  if (transaction_ && transaction_->id.empty()) {
    run({&id_query_, 1}, [&](std::size_t, const PgResult& result) { note_id(result.get()); });
  }
}

}  // namespace attune::detail
