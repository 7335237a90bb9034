#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "attune/error.hpp"
#include "core/drivers/drivers.hpp"
#include "core/drivers/sqlite/prepared.hpp"
#include "core/drivers/statement_cache.hpp"
#include "core/drivers/statement_log.hpp"
#include "core/drivers/vantage.hpp"

namespace attune::detail {
namespace {

class SqliteConnection final : public Connection, public KnowsVantage, public StreamedInserts {
 public:
  SqliteConnection(const std::string& path, const ConnectOptions& options)
      : handle_(path, options), log_(handle_.name(), options.loggers) {}

  Dialect dialect() const override { return Dialect::sqlite; }
  bool usable() override { return handle_.usable(); }
  bool in_transaction() const override { return begun_ || sqlite3_get_autocommit(handle_.get()) == 0; }

  std::string vantage_during(FunctionRef<void()> read) override {
    if (vantage_.empty()) {
      vantage_ = ask_vantage(*this);
    }
    read();
    return vantage_;
  }
  void forget_statements_before(DriverClock::time_point /*time*/) override {}   // SQLite compiles them again
  bool session_was_altered() const override { return hides_tables(vantage_); }  // nothing else can change
  void retire() override { handle_.retire(); }

  void query(const Statement& statement, FunctionRef<void(const ResultRow&)> each_row) override {
    Run run(*this, prepare(statement.text));
    run->bind(statement.parameters);
    while (const ResultRow* row = run.next()) {
      each_row(*row);
    }
  }

  std::unique_ptr<ResultStream> stream(const Statement& statement) override {
    return std::make_unique<Stream>(*this, statement);
  }

  std::uint64_t execute(const Statement& statement) override {
    Run run(*this, prepare(statement.text));
    run->bind(statement.parameters);
    return run.finish();
  }

  std::vector<std::uint64_t> execute_batch(std::span<const Statement> statements) override {
    std::vector<std::uint64_t> counts;
    as_one_write([&] {
      for (const Statement& statement : statements) {
        counts.push_back(execute(statement));
      }
    });
    return counts;
  }

  void execute_script(const std::string& sql) override {
    log_statement(log_.log(), sql);
    as_one_write([&] {
      for (std::string_view rest = sql; !rest.empty();) {
        Run run(*this, std::make_shared<SqlitePrepared>(handle_, rest));
        run->bind(std::span<const Value>());
        run.finish();
      }
    });
  }

  void insert_rows(const TableName& table, std::span<const std::string> columns,
                   std::span<const Value> cells) override {
    stream_cells(*this, table, columns, cells);
  }

  // Where a table has triggers, SQLite first puts a statement's rows aside.
  void insert_streamed(const RowsToInsert& rows) override {
    constexpr std::size_t rows_of_a_statement = 200'000;
    RowFeed feed(rows);
    as_one_write([&] {
      for (std::size_t first = 0; first < rows.count; first += rows_of_a_statement) {
        const std::array<Value, 2> range{
            static_cast<std::int64_t>(first),
            static_cast<std::int64_t>(std::min(first + rows_of_a_statement, rows.count) - 1)};
        Run run(*this, prepare(feed.insert_text()));
        run->bind(feed, range);
        try {
          run.finish();
        } catch (const Error&) {
          feed.throw_if_failed();
          throw;
        }
      }
    });
  }

  void begin(const BeginOptions& options) override {
    if (in_transaction()) {
      throw Invalid("the connection is already in a transaction");
    }
    handle_.set_transaction_deadline(deadline_after(options.timeout));
    try {
      execute({options.read_only ? "BEGIN" : "BEGIN IMMEDIATE"});
    } catch (...) {
      rollback();
      throw;
    }
    begun_ = true;
    read_only_ = options.read_only;
    failed_ = false;
  }

  void commit() override {
    if (!in_transaction()) {
      throw Invalid("there is no transaction to commit");
    }
    try {
      if (failed_) {
        throw Invalid("the transaction was rolled back, because one of its statements failed");
      }
      commit_or_explain();
    } catch (...) {
      rollback();
      throw;
    }
    end_transaction();
  }

  void rollback() noexcept override {
    end_transaction();
    handle_.restart_statement_clock();
    if (in_transaction()) {
      sqlite3_exec(handle_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
    }
  }

 private:
  // One use of a statement. It resets the statement at its end, which gives up the statement's locks.
  class Run {
   public:
    Run(SqliteConnection& connection, std::shared_ptr<SqlitePrepared> prepared)
        : connection_(connection), prepared_(std::move(prepared)), round_(connection.log_, prepared_->text()) {
      connection.admit(*prepared_);
    }
    Run(const Run&) = delete;
    Run& operator=(const Run&) = delete;
    ~Run() { prepared_->reset(); }

    SqlitePrepared* operator->() const { return prepared_.get(); }

    const ResultRow* next() {
      const ResultRow* row = step();
      round_.count_rows(0, row != nullptr ? 1 : 0);
      return row;
    }
    void stop_clock() { round_.stop_clock(); }

    const ResultRow* step() {
      try {
        return prepared_->step();
      } catch (const Error&) {
        connection_.note_failure(prepared_->writes());
        throw;
      }
    }

    // sqlite3_changes keeps its last count through statements that change nothing.
    std::uint64_t finish() {
      sqlite3* database = connection_.handle_.get();
      const sqlite3_int64 before = sqlite3_total_changes64(database);
      while (step() != nullptr) {
      }
      connection_.failed_ = connection_.failed_ && !prepared_->rolls_back();
      const std::uint64_t changed =
          sqlite3_total_changes64(database) == before ? 0 : static_cast<std::uint64_t>(sqlite3_changes64(database));
      round_.count_rows(0, changed);
      return changed;
    }

   private:
    SqliteConnection& connection_;
    std::shared_ptr<SqlitePrepared> prepared_;
    StatementLog::Round round_;
  };

  class Stream final : public ResultStream {
   public:
    Stream(SqliteConnection& connection, const Statement& statement)
        : handle_(connection.handle_),
          parameters_(statement.parameters),
          run_(connection, connection.prepare(statement.text)) {
      run_->bind(parameters_);
    }

    const ResultRow* next() override {
      if (std::exchange(ended_, true)) {
        return nullptr;
      }
      handle_.restart_statement_clock();  // the reader's own time does not count
      const ResultRow* row = run_.next();
      run_.stop_clock();
      ended_ = row == nullptr;
      return row;
    }

   private:
    SqliteHandle& handle_;
    std::vector<Parameter> parameters_;
    Run run_;
    bool ended_ = false;
  };

  std::shared_ptr<SqlitePrepared> prepare(const std::string& text) {
    log_statement(log_.log(), text);
    const auto* cached = statements_.find(text);
    if (cached != nullptr && cached->use_count() == 1) {
      return *cached;
    }
    std::string_view rest = text;
    auto prepared = std::make_shared<SqlitePrepared>(handle_, rest);
    if (!rest.empty() && !SqlitePrepared(handle_, rest).empty()) {
      throw Invalid("several statements were given where one is expected");
    }
    if (cached == nullptr) {
      statements_.add(text, prepared);
    }
    return prepared;
  }

  void admit(const SqlitePrepared& prepared) {
    handle_.restart_statement_clock();
    if (prepared.changes_schema()) {
      vantage_.clear();
    }
    if (!begun_) {
      handle_.check_file();
      return;
    }
    if (handle_.transaction_expired()) {
      throw Unavailable("the transaction timed out");
    }
    // After some errors SQLite rolls back by itself, and each further statement would then commit on its own.
    if (sqlite3_get_autocommit(handle_.get()) != 0) {
      throw Invalid("the transaction has ended, because one of its statements failed or ended it");
    }
    if (read_only_ && prepared.writes()) {
      throw Invalid("cannot write in a read-only transaction");
    }
  }

  void note_failure(bool of_a_write) { failed_ = failed_ || (begun_ && of_a_write); }

  void as_one_write(FunctionRef<void()> write) {
    try {
      write();
    } catch (...) {
      note_failure(true);
      throw;
    }
  }

  // SQLite does not say which deferred foreign key failed, but the rows are still there to be found.
  void commit_or_explain() {
    try {
      execute({"COMMIT"});
    } catch (const Invalid&) {
      if (sqlite3_extended_errcode(handle_.get()) == SQLITE_CONSTRAINT_FOREIGNKEY) {
        query({"PRAGMA foreign_key_check"}, [](const ResultRow& row) {
          throw Invalid(fmt::format("FOREIGN KEY constraint failed: a row of {} refers to one that {} does not have",
                                    to_text(row.get(0)), to_text(row.get(2))),
                        {"23503"});
        });
      }
      throw;
    }
  }

  void end_transaction() {
    begun_ = failed_ = false;
    handle_.set_transaction_deadline(std::nullopt);
  }

  SqliteHandle handle_;
  StatementLog log_;
  StatementCache<std::shared_ptr<SqlitePrepared>> statements_;  // one that has a second owner is running
  std::string vantage_;                                         // empty if it has to be asked for
  bool begun_ = false;
  bool read_only_ = false;
  bool failed_ = false;  // a write failed, and no savepoint was rolled back to since: as on PostgreSQL, no commit
};

}  // namespace

std::unique_ptr<Connection> connect_sqlite(const std::string& path, const ConnectOptions& options) {
  return std::make_unique<SqliteConnection>(path, options);
}

}  // namespace attune::detail
