#include <algorithm>
#include <random>
#include <thread>

#include "attune/bound_session.hpp"
#include "attune/database.hpp"
#include "attune/transaction.hpp"
#include "core/drivers/moved.hpp"
#include "core/transaction/failure.hpp"
#include "core/transaction/unit_of_work.hpp"

namespace attune {
namespace {

using std::chrono::microseconds;

// Anywhere up to a limit that doubles, so that those who collided spread out. False if that would pass the deadline.
bool pause_before_retry(int retries_made, const detail::Deadline& deadline) {
  constexpr microseconds first_limit(4'000);
  constexpr int most_doublings = 8;
  std::random_device random;
  const microseconds limit = first_limit * (1 << std::min(retries_made, most_doublings));
  const microseconds pause(std::uniform_int_distribution<microseconds::rep>(0, limit.count())(random));
  if (detail::Cancellation::is_requested() || (deadline && std::chrono::steady_clock::now() + pause >= *deadline)) {
    return false;
  }
  std::this_thread::sleep_for(pause);
  return true;
}

// The margin grows, so that a transaction over many keys, each ahead of the last, needs few attempts.
microseconds clock_margin(int corrections_made) {
  return corrections_made == 0 ? microseconds(0) : microseconds(std::int64_t{250} << (2 * corrections_made));
}

void finish(Transaction& transaction) {
  if (!transaction.work().ended()) {
    transaction.commit();
  } else if (const std::exception_ptr failure = transaction.work().failure()) {
    detail::throw_already_failed(failure);
  }
}

}  // namespace

void detail::run_transaction(DatabaseState& database, const TransactionOptions& options,
                             FunctionRef<void(Transaction&)> body, SharedBinding binding) {
  constexpr int most_corrections = 16;
  detail::Attempt attempt = detail::Attempt::first(options, std::move(binding));
  TransactionOptions current = options;
  for (int retries = 0, corrections = 0;;) {
    Transaction transaction(std::make_shared<detail::UnitOfWork>(database, current, attempt));
    try {
      body(transaction);
      finish(transaction);
      return;
    } catch (const Conflict& conflict) {
      detail::UnitOfWork& work = transaction.work();
      work.roll_back();
      if (!conflict.retryable() || work.committed() || work.attempt().follows_commit || options.retries == 0) {
        throw;
      }
      if (const auto needed = work.clock().needed(); needed && corrections < most_corrections) {
        attempt.earliest_processing_time = *needed + clock_margin(corrections++);
      } else if (conflict.details().sqlstate == moved_sqlstate && corrections < most_corrections) {
        ++corrections;
      } else if (retries < options.retries && pause_before_retry(retries, attempt.deadline)) {
        ++retries;
      } else {
        throw;
      }
      database.engine.count_retry();
      current.optimistic = false;  // the cache may go on giving the rows that have just failed
    }
  }
}

void detail::run_propagated(Session& session, Propagation propagation, const TransactionOptions& options,
                            FunctionRef<void(Transaction&)> body) {
  auto* transaction = dynamic_cast<Transaction*>(&session);
  const auto* bound = dynamic_cast<BoundSession*>(&session);
  auto* database = bound != nullptr ? &bound->database() : dynamic_cast<Database*>(&session);
  if (transaction != nullptr && propagation != Propagation::own) {
    transaction->work().shared_from_this()->guarded([&] { body(*transaction); });
  } else if (propagation == Propagation::demand) {
    throw Invalid("this has to be called with a transaction, not a Database");
  } else if (transaction != nullptr) {
    run_transaction(transaction->work().database(), options, body, transaction->work().attempt().binding);
  } else if (database != nullptr) {
    run_transaction(database->state(), options, body, bound != nullptr ? bound->binding() : nullptr);
  } else {
    throw Invalid("only a Database or a Transaction can be written to");
  }
}

}  // namespace attune
