// How a PgConnection begins and ends transactions.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "attune/error.hpp"
#include "core/drivers/postgres/connection.hpp"
#include "core/drivers/postgres/doubt.hpp"

namespace attune::detail {
namespace {

std::string_view isolation_sql(Isolation isolation) {
  if (isolation == Isolation::serializable) {
    return "SERIALIZABLE";
  }
  return isolation == Isolation::repeatable_read ? "REPEATABLE READ" : "READ COMMITTED";
}

// The commit stands, whatever is wrong with the rows.
bool delivered(const PGresult* rows, FunctionRef<void(const ResultRow&)> each_row) {
  try {
    for_each_row(rows, each_row);
    return true;
  } catch (const Error&) {
    return false;
  }
}

// For what follows a transaction. Even one that has timed out gets a moment, since a healthy server needs no more.
DriverDeadline deadline_to_tidy_up(DriverDeadline of_transaction, std::chrono::milliseconds timeout) {
  constexpr std::chrono::milliseconds moment(500);
  return std::min(deadline_after(timeout), std::max(of_transaction, deadline_after(moment)));
}

}  // namespace

void PgConnection::begin(const BeginOptions& options) {
  if (in_transaction()) {
    throw Invalid("the connection is already in a transaction");
  }
  start_call();
  const bool read_only = options.read_only || options_.read_only;
  OpenTransaction transaction{
      .number = ++numbers_used_, .deadline = deadline_after(options.timeout), .read_only = read_only};
  transaction.opening.push_back(
      {fmt::format("BEGIN ISOLATION LEVEL {}{}", isolation_sql(options.isolation), read_only ? " READ ONLY" : "")});
  // Long limits go up to whole seconds, so that the same few statements come again and stay prepared.
  const bool is_long = options.timeout > std::chrono::seconds(5) && server_milliseconds(options.timeout) > 0;
  const std::int64_t limit =
      server_milliseconds(is_long ? std::chrono::ceil<std::chrono::seconds>(options.timeout) : options.timeout);
  // Both have the usual limit already, unless the session is a pooler's.
  if (limit != server_milliseconds(options_.statement_timeout) || session_.pooled) {
    transaction.opening.push_back({fmt::format("SET LOCAL statement_timeout = {}", limit)});
    transaction.opening.push_back(
        {"SET LOCAL idle_in_transaction_session_timeout = " + (limit > 0 ? std::to_string(limit) : "DEFAULT")});
  }
  if (session_.hides_warnings && !read_only) {  // one of which is the only sign of a commit that was not replicated
    transaction.opening.push_back({"SET LOCAL client_min_messages = warning"});
  }
  transaction_ = std::move(transaction);
  vantage_.clear();  // any of its statements or their triggers may change the session
}

void PgConnection::expect_writes() {
  if (transaction_ && !transaction_->read_only) {
    transaction_->expects_writes = true;
  }
}

void PgConnection::commit() {
  commit_between({}, nullptr, [](const ResultRow&) {});
}

void PgConnection::prepare_to_commit() {
  start_call();
  if (wire_.transaction_status() == PQTRANS_INERROR) {
    throw Invalid("the transaction was rolled back, because one of its statements failed");
  }
  if (transaction_ && transaction_->expects_writes && transaction_->opening.empty() && !knows_id()) {
    run({}, [](std::size_t, const PgResult&) {});
  }
  if (!wire_.still_open()) {
    wire_.lose("the connection was lost before the commit");
  }
}

bool PgConnection::commit_between(std::span<const Statement> last, const char* then,
                                  FunctionRef<void(const ResultRow&)> each_row) {
  if (!in_transaction()) {
    throw Invalid("there is no transaction to commit");
  }
  try {
    if (!knows_id()) {
      execute_batch(std::exchange(last, {}));
    }
    prepare_to_commit();
  } catch (...) {
    rollback();
    throw;
  }
  const OpenTransaction ending = std::exchange(transaction_, std::nullopt).value_or(OpenTransaction{});
  if (!ending.opening.empty()) {
    return true;  // the server never heard of it
  }

  const Statement commit{"COMMIT"};
  const Statement query{then != nullptr ? then : "", {Value(ending.id)}};
  std::vector<PgCommand> commands;
  commands.reserve(last.size() + 2);
  for (const Statement& statement : last) {
    commands.push_back({.statement = &statement});
  }
  commands.push_back({.statement = &commit, .prepare = false});
  if (then != nullptr && !ending.id.empty()) {
    commands.push_back({.statement = &query});
  }
  bool committed = false;
  PgResult rows;
  PgFailure failure;
  try {
    StatementLog::Round round(statement_log_, last);
    round.add(commit.text);
    failure = pipeline_.run(commands, [&](std::size_t command, PgResult result) {
      if (command < last.size()) {
        round.count_rows(command, rows_given_or_changed(result.get()));
      }
      committed = committed || command == last.size();
      rows = command > last.size() ? std::move(result) : nullptr;
    });
  } catch (const Unavailable& error) {
    if (!committed && ending.read_only) {
      throw;
    }
    if (!committed) {
      resolve_commit(url_, options_, session_,
                     {ending.id, error.what(), deadline_to_tidy_up(ending.deadline, options_.timeout)});
      return false;
    }
  } catch (...) {
    rollback();
    throw;
  }
  if (!committed) {
    rollback();
    fail(failure);
  }
  if (wire_.left_commit_unreplicated()) {
    throw_unreplicated(wire_.name() + ": the wait for replication was cancelled");
  }
  return rows && delivered(rows.get(), each_row);
}

void PgConnection::rollback() noexcept {
  const DriverDeadline deadline = std::exchange(transaction_, std::nullopt).value_or(OpenTransaction{}).deadline;
  try {
    if (pipeline_.busy()) {
      wire_.close();
    } else if (in_transaction()) {
      wire_.set_deadline(deadline_to_tidy_up(deadline, options_.timeout));
      run_simple("ROLLBACK", [] {});
    }
  } catch (...) {
    wire_.close();  // which rolls back too
  }
}

}  // namespace attune::detail
