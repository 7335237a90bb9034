// A connection to PostgreSQL. One thread uses it at a time.
#pragma once

#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "core/drivers/pipelined_commits.hpp"
#include "core/drivers/postgres/pipeline.hpp"
#include "core/drivers/postgres/session.hpp"
#include "core/drivers/statement_log.hpp"
#include "core/drivers/streamed_inserts.hpp"
#include "core/drivers/vantage.hpp"

namespace attune::detail {

std::uint64_t rows_given_or_changed(PGresult* result);

class PgConnection final : public Connection, public PipelinedCommits, public KnowsVantage, public StreamedInserts {
 public:
  PgConnection(const std::string& url, const ConnectOptions& options);

  bool pooled() const { return session_.pooled; }
  bool answers_within(std::chrono::milliseconds timeout);
  void copy_out(const std::string& query, FunctionRef<void(const ResultRow&)> each_row);  // outside a transaction

  Dialect dialect() const override { return Dialect::postgres; }
  bool usable() override { return pipeline_.busy() || wire_.still_open(); }
  bool in_transaction() const override;

  void query(const Statement& statement, FunctionRef<void(const ResultRow&)> each_row) override;
  std::unique_ptr<ResultStream> stream(const Statement& statement) override;
  std::uint64_t execute(const Statement& statement) override;
  std::vector<std::uint64_t> execute_batch(std::span<const Statement> statements) override;
  void query_batch(std::span<const Statement> statements,
                   FunctionRef<void(std::size_t, const ResultRow&)> each_row) override;
  void execute_script(const std::string& sql) override;
  void insert_rows(const TableName& table, std::span<const std::string> columns, std::span<const Value> cells) override;
  void insert_streamed(const RowsToInsert& rows) override;

  void begin(const BeginOptions& options) override;
  void commit() override;
  void rollback() noexcept override;

  void expect_writes() override;
  bool knows_id() const override { return transaction_ && !transaction_->id.empty(); }
  bool commit_between(std::span<const Statement> last, const char* then,
                      FunctionRef<void(const ResultRow&)> each_row) override;

  std::string vantage_during(FunctionRef<void()> read) override;
  void forget_statements_before(DriverClock::time_point time) override { pipeline_.release_all_before(time); }
  bool session_was_altered() const override {
    return !session_.pooled && !vantage_.empty() && vantage_ != session_.first_vantage;
  }
  void retire() override { wire_.close(); }
  bool wants_vantage() const { return wants_vantage_; }

 private:
  class Stream;
  class Cursor;

  struct OpenTransaction {
    std::uint64_t number = 0;
    std::vector<Statement> opening;  // sent along with the first statement, which saves a round trip
    DriverDeadline deadline = no_deadline;
    bool read_only = false;
    bool expects_writes = false;
    std::string id;  // asked for along with each write until there is one, in case the commit's answer is lost
  };

  void start_call();
  void set_deadline();
  void run(std::span<const Statement> statements, FunctionRef<void(std::size_t, PgResult)> each);
  std::vector<PgCommand> opening_commands() const;
  bool wants_id(std::span<const Statement> statements) const;
  void note_id(const PGresult* result);
  void note_vantage(const PGresult* result);
  void require_replicated();
  [[noreturn]] void fail(const PgFailure& failure);

  void prepare_to_commit();

  void run_simple(const std::string& sql, FunctionRef<void()> pass_copy_data, PgResult* rows = nullptr);
  bool takes_copy(const TableName& table);
  void copy_rows(const RowsToInsert& rows);
  void send_copy_data(const RowsToInsert& rows, std::exception_ptr& failure);

  std::string url_;
  ConnectOptions options_;
  PgWire wire_;
  StatementLog statement_log_{wire_.name(), options_.loggers};
  PgPipeline pipeline_{wire_};
  PgSession session_;
  std::optional<OpenTransaction> transaction_;
  std::string vantage_ = session_.first_vantage;  // empty if it has to be asked for
  bool wants_vantage_ = false;                    // along with the next query
  std::uint64_t numbers_used_ = 0;                // for transactions and cursors
  const Statement vantage_query_{std::string("SELECT ") + postgres_vantage_sql};
  const Statement id_query_{"SELECT pg_catalog.pg_current_xact_id_if_assigned()"};
  const Statement assigning_id_query_{"SELECT pg_catalog.pg_current_xact_id()"};
};

}  // namespace attune::detail
