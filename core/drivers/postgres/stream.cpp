#include "attune/error.hpp"
#include "core/drivers/postgres/connection.hpp"

namespace attune::detail {

class PgConnection::Stream final : public ResultStream {
 public:
  Stream(PgConnection& connection, const Statement& statement)
      : connection_(connection),
        pipeline_(connection.pipeline_),
        text_(statement.text),
        round_(connection.statement_log_, text_),
        in_transaction_(connection.in_transaction()) {
    connection.start_call();
    std::vector<PgCommand> commands = connection.opening_commands();
    // The server's time-out would count the reader's time. This side's applies to each wait instead.
    const Statement no_timeout{"SELECT pg_catalog.set_config('statement_timeout', '0', true)"};
    if (!in_transaction_) {
      commands.push_back({.statement = &no_timeout, .prepare = false});
    }
    if (connection.wants_vantage_) {
      commands.push_back({.statement = &connection.vantage_query_});
    }
    commands.push_back({.statement = &statement, .prepare = false});
    pipeline_.send(commands);
    if (connection.transaction_) {
      connection.transaction_->opening.clear();
    }
    if (connection.wants_vantage_ && pipeline_.reach(commands.size() - 2)) {
      while (const PgResult result = pipeline_.take_result()) {
        connection.note_vantage(result.get());
      }
    }
    if (!pipeline_.reach(commands.size() - 1)) {
      end();
    }
    connection.wire_.check(PQsetSingleRowMode(connection.wire_.get()));
  }

  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  ~Stream() override {
    try {
      abandon();
    } catch (...) {
      connection_.wire_.close();
    }
  }

  const ResultRow* next() override {
    if (!ended_ && advance()) {
      round_.count_rows(0, 1);
      return &row_.at(current_.get(), 0);
    }
    if (!ended_) {
      end();
    }
    return nullptr;
  }

 private:
  bool advance() {
    if (PQisBusy(connection_.wire_.get()) != 0) {
      connection_.set_deadline();
    }
    current_ = pipeline_.take_result();
    round_.stop_clock();
    return PQresultStatus(current_.get()) == PGRES_SINGLE_TUPLE;
  }

  void end() {
    ended_ = true;
    connection_.set_deadline();
    if (const PgFailure failure = pipeline_.finish(); failure.error) {
      connection_.fail(failure);
    }
  }

  // A short rest is read. A long one is cancelled, except in a transaction, which cancelling would abort.
  void abandon() {
    constexpr int short_rest = 1000;
    if (ended_ || !pipeline_.busy()) {
      return;
    }
    bool more = true;
    for (int rows = 0; more && (in_transaction_ || rows < short_rest); ++rows) {
      more = advance();
    }
    connection_.set_deadline();
    if (more && !connection_.wire_.cancel()) {
      connection_.wire_.close();
      return;
    }
    connection_.set_deadline();
    pipeline_.finish();
  }

  PgConnection& connection_;
  PgPipeline& pipeline_;
  std::string text_;
  StatementLog::Round round_;
  bool in_transaction_;
  bool ended_ = false;
  PgResult current_;
  PgRow row_;
};

// Slower than a Stream, but the transaction can run other statements between its rows.
class PgConnection::Cursor final : public ResultStream {
 public:
  Cursor(PgConnection& connection, const Statement& statement)
      : connection_(connection),
        transaction_number_(connection.transaction_->number),
        name_("attune_cursor_" + std::to_string(++connection.numbers_used_)) {
    fetch({{"DECLARE " + name_ + " NO SCROLL CURSOR FOR " + statement.text, statement.parameters}});
  }

  Cursor(const Cursor&) = delete;
  Cursor& operator=(const Cursor&) = delete;

  ~Cursor() override {
    try {
      close();
    } catch (...) {
      connection_.wire_.close();
    }
  }

  const ResultRow* next() override {
    if (position_ == rows_per_fetch) {
      if (!transaction_lasts()) {
        throw Invalid("rows were read from a stream after its transaction had ended");
      }
      fetch({});
    }
    return position_ < PQntuples(rows_.get()) ? &row_.at(rows_.get(), position_++) : nullptr;
  }

 private:
  static constexpr int rows_per_fetch = 500;

  bool transaction_lasts() const {
    return connection_.transaction_ && connection_.transaction_->number == transaction_number_;
  }

  void fetch(std::vector<Statement> statements) {
    statements.push_back({"FETCH " + std::to_string(rows_per_fetch) + " FROM " + name_});
    connection_.run(statements, [&](std::size_t, PgResult result) { rows_ = std::move(result); });
    position_ = 0;
  }

  // Rolling back to a savepoint may have closed it, and closing it twice would abort the transaction.
  void close() {
    if (!transaction_lasts() || connection_.wire_.transaction_status() != PQTRANS_INTRANS) {
      return;
    }
    bool open = false;
    connection_.query({"SELECT 1 FROM pg_catalog.pg_cursors WHERE name = $1", {Value(name_)}},
                      [&](const ResultRow&) { open = true; });
    if (open) {
      connection_.execute({"CLOSE " + name_});
    }
  }

  PgConnection& connection_;
  std::uint64_t transaction_number_;
  std::string name_;
  PgResult rows_;
  int position_ = 0;
  PgRow row_;
};

std::unique_ptr<ResultStream> PgConnection::stream(const Statement& statement) {
  const std::string_view text = statement.text;
  if (transaction_ && (starts_with_word(text, "SELECT") || starts_with_word(text, "WITH") || text.starts_with('('))) {
    return std::make_unique<Cursor>(*this, statement);
  }
  return std::make_unique<Stream>(*this, statement);
}

}  // namespace attune::detail
