#include "attune/error.hpp"
#include "core/drivers/postgres/connection.hpp"

namespace attune::detail {

class PgConnection::Stream final : public ResultStream {
 public:
  Stream(PgConnection& connection, const Statement& statement)
      : connection_(connection), pipeline_(connection.pipeline_), in_transaction_(connection.in_transaction()) {
    connection.start_call();
    std::vector<PgCommand> commands = connection.opening_commands();
    // The server's time-out would count the reader's time. This side's applies to each wait instead.
    const Statement no_timeout{"SELECT pg_catalog.set_config('statement_timeout', '0', true)"};
    if (!in_transaction_) {
      commands.push_back({.statement = &no_timeout, .prepare = false});
    }
    commands.push_back({.statement = &statement, .prepare = false});
    pipeline_.send(commands);
    if (connection.transaction_) {
      connection.transaction_->opening.clear();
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
    if (more && !connection_.wire_.cancel()) {
      connection_.wire_.close();
      return;
    }
    connection_.set_deadline();
    pipeline_.finish();
  }

  PgConnection& connection_;
  PgPipeline& pipeline_;
  bool in_transaction_;
  bool ended_ = false;
  PgResult current_;
  PgRow row_;
};

std::unique_ptr<ResultStream> PgConnection::stream(const Statement& statement) {
  return std::make_unique<Stream>(*this, statement);
}

}  // namespace attune::detail
