#include "core/drivers/postgres/connection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "attune/error.hpp"
#include "core/drivers/call_limits.hpp"
#include "core/drivers/drivers.hpp"

namespace attune::detail {
namespace {

std::uint64_t rows_changed(PGresult* result) {
  const std::string_view digits = PQcmdTuples(result);
  std::uint64_t count = 0;
  if (!std::string_view(PQcmdStatus(result)).starts_with("SELECT")) {
    std::from_chars(digits.data(), digits.data() + digits.size(), count);
  }
  return count;
}

}  // namespace

std::uint64_t rows_given_or_changed(PGresult* result) {
  return PQnfields(result) > 0 ? static_cast<std::uint64_t>(PQntuples(result)) : rows_changed(result);
}

PgConnection::PgConnection(const std::string& url, const ConnectOptions& options)
    : url_(url),
      options_(options),
      wire_(url, options.timeout, Log::sql(options.loggers)),
      session_(start_session(wire_, pipeline_, options)) {}

bool PgConnection::in_transaction() const {
  const PGTransactionStatusType status = wire_.transaction_status();
  return transaction_ || status == PQTRANS_INTRANS || status == PQTRANS_INERROR;
}

void PgConnection::start_call() {
  if (pipeline_.busy()) {
    throw Invalid("the connection is busy with a stream of rows");
  }
  if (transaction_ && has_passed(transaction_->deadline)) {
    throw Unavailable(fmt::format("{}: the transaction timed out", wire_.name()));
  }
  if (!transaction_ && has_passed(CallLimits::deadline())) {
    throw Unavailable(fmt::format("{}: the caller timed out", wire_.name()));
  }
  if (transaction_ && transaction_->opening.empty() && wire_.transaction_status() == PQTRANS_IDLE) {
    throw Invalid("the transaction has ended, because one of its statements ended it");
  }
  set_deadline();
}

// The server gets the first chance to time out, since the connection survives that.
void PgConnection::set_deadline() {
  constexpr std::chrono::milliseconds grace(250);
  const DriverDeadline deadline = transaction_ ? transaction_->deadline : deadline_after(options_.statement_timeout);
  const DriverDeadline with_grace = deadline == no_deadline ? deadline : deadline + grace;
  wire_.set_deadline(transaction_ ? with_grace : std::min(with_grace, CallLimits::deadline()));
}

std::vector<PgCommand> PgConnection::opening_commands() const {
  std::vector<PgCommand> commands;
  if (transaction_) {
    for (const Statement& statement : transaction_->opening) {
      commands.push_back({.statement = &statement});
    }
  }
  return commands;
}

bool PgConnection::wants_id(std::span<const Statement> statements) const {
  return transaction_ && !transaction_->read_only && transaction_->id.empty() &&
         std::ranges::any_of(statements, [](const Statement& statement) {
           // These write nothing, and some have to come before the transaction's snapshot is taken.
           return std::ranges::none_of(std::array{"SELECT", "DECLARE", "FETCH", "CLOSE", "LOCK", "SET", "SAVEPOINT"},
                                       [&](const char* word) { return starts_with_word(statement.text, word); });
         });
}

void PgConnection::note_id(const PGresult* result) {
  PgRow row;
  if (const ValueView id = row.at(result, 0).get(0); !id.is_null()) {
    transaction_->id = to_text(id);
  }
}

void PgConnection::note_vantage(const PGresult* result) {
  PgRow row;
  vantage_ = to_text(row.at(result, 0).get(0));
  wants_vantage_ = false;
}

// The question travels with the read, which costs no round trip, and gets both to the same server behind a pooler.
std::string PgConnection::vantage_during(FunctionRef<void()> read) {
  wants_vantage_ = vantage_.empty() || session_.pooled;
  try {
    read();
    wants_vantage_ = wants_vantage_ || vantage_.empty();  // after a transaction
    if (wants_vantage_) {
      run({}, [](std::size_t, const PgResult&) {});
    }
  } catch (...) {
    wants_vantage_ = false;
    throw;
  }
  return vantage_;
}

void PgConnection::run(std::span<const Statement> statements, FunctionRef<void(std::size_t, PgResult)> each) {
  start_call();
  std::vector<PgCommand> commands = opening_commands();
  const bool opens = !commands.empty();
  const bool repeatable = opens || !in_transaction();  // a failure undoes nothing but this round
  if (wants_vantage_) {
    commands.push_back({.statement = &vantage_query_});
  }
  const std::size_t first = commands.size();
  for (const Statement& statement : statements) {
    const bool of_cursor = starts_with_word(statement.text, "DECLARE") || starts_with_word(statement.text, "FETCH") ||
                           starts_with_word(statement.text, "CLOSE");
    commands.push_back({.statement = &statement, .prepare = !of_cursor});
  }
  if (transaction_ && transaction_->expects_writes && !knows_id()) {
    commands.push_back({.statement = &assigning_id_query_});
  } else if (wants_id(statements)) {
    commands.push_back({.statement = &id_query_});
  }
  StatementLog::Round round(statement_log_, statements);
  const auto deliver = [&](std::size_t command, PgResult result) {
    if (command >= first + statements.size()) {
      note_id(result.get());
    } else if (command >= first) {
      round.count_rows(command - first, rows_given_or_changed(result.get()));
      each(command - first, std::move(result));
    } else if (commands[command].statement == &vantage_query_) {
      note_vantage(result.get());
    }
  };
  PgFailure failure = pipeline_.run(commands, deliver);
  if (failure.outdated && repeatable) {
    if (opens) {
      run_simple("ROLLBACK", [] {});
    }
    failure = pipeline_.run(commands, deliver);
  }
  if (transaction_) {
    transaction_->opening.clear();
  }
  if (failure.error) {
    fail(failure);
  }
  require_replicated();
}

// For a statement outside a transaction, which has committed by itself.
void PgConnection::require_replicated() {
  if (wire_.left_commit_unreplicated()) {
    throw Unavailable(fmt::format("{}: no synchronous standby has confirmed the statement", wire_.name()));
  }
}

void PgConnection::fail(const PgFailure& failure) {
  if (failure.outdated) {
    throw Conflict("a table may have changed after a statement on it was prepared: " + error_text(failure.error.get()),
                   Conflict::Retry::may_succeed);
  }
  throw_error(failure.error.get(), wire_.name());
}

void PgConnection::query(const Statement& statement, FunctionRef<void(const ResultRow&)> each_row) {
  PgResult rows;
  run({&statement, 1}, [&](std::size_t, PgResult result) { rows = std::move(result); });
  for_each_row(rows.get(), each_row);
}

std::uint64_t PgConnection::execute(const Statement& statement) { return execute_batch({&statement, 1}).front(); }

std::vector<std::uint64_t> PgConnection::execute_batch(std::span<const Statement> statements) {
  std::vector<std::uint64_t> counts(statements.size());
  vantage_.clear();
  if (!statements.empty()) {
    run(statements, [&](std::size_t index, const PgResult& result) { counts[index] = rows_changed(result.get()); });
  }
  return counts;
}

void PgConnection::query_batch(std::span<const Statement> statements,
                               FunctionRef<void(std::size_t, const ResultRow&)> each_row) {
  std::vector<PgResult> results(statements.size());
  vantage_.clear();
  if (!statements.empty()) {
    run(statements, [&](std::size_t index, PgResult result) { results[index] = std::move(result); });
  }
  for (std::size_t at = 0; at < results.size(); ++at) {
    for_each_row(results[at].get(), [&](const ResultRow& row) { each_row(at, row); });
  }
}

bool PgConnection::answers_within(std::chrono::milliseconds timeout) {
  try {
    wire_.set_deadline(CallLimits::deadline_within(timeout));
    run_simple("SELECT 1", [] {});
    return true;
  } catch (const Error&) {
    return false;
  }
}

bool answers_within(Connection& connection, std::chrono::milliseconds timeout) {
  return dynamic_cast<PgConnection&>(connection).answers_within(timeout);
}

std::unique_ptr<Connection> connect_postgres(const std::string& url, const ConnectOptions& options) {
  return std::make_unique<PgConnection>(url, options);
}

bool behind_pooler(const Connection& connection) {
  const auto* postgres = dynamic_cast<const PgConnection*>(&connection);
  return postgres != nullptr && postgres->pooled();
}

}  // namespace attune::detail
