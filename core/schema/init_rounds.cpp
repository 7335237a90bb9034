#include "core/schema/init_rounds.hpp"

#include <fmt/core.h>

#include <optional>
#include <thread>

#include "attune/error.hpp"
#include "core/sql/script.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

constexpr int init_attempts = 8;

// While init waits for a table, all its writers wait behind it, so it gives way and tries again.
constexpr const char* wait_a_while = "SET LOCAL lock_timeout = '3s'";
// For Attune's own objects, which readers of the log hold for a moment.
constexpr const char* wait_a_moment = "SET LOCAL lock_timeout = '250ms'";

enum class LockWait { yes, no };

std::string lock_sql(const TableLock& lock, LockWait wait) {
  return fmt::format("LOCK TABLE ONLY {} IN {} MODE{}", quote_table(lock.table),
                     lock.keeps_readers_out ? "ACCESS EXCLUSIVE" : "SHARE ROW EXCLUSIVE",
                     wait == LockWait::yes ? "" : " NOWAIT");
}

// All of them, or none. Gives the one that was in the way.
std::optional<TableLock> take_locks(Connection& connection, std::span<const TableLock> locks, LockWait wait) {
  if (locks.empty()) {
    return std::nullopt;
  }
  connection.execute_script("SAVEPOINT all_locks");
  for (const TableLock& lock : locks) {
    try {
      connection.execute_script("SAVEPOINT one_lock; " + lock_sql(lock, wait) + "; RELEASE one_lock");
    } catch (const Conflict&) {
      connection.execute_script("ROLLBACK TO all_locks; RELEASE all_locks");
      return lock;
    } catch (const Invalid&) {
      // LOCK takes more rights than a foreign key does. The statements themselves say if something is wrong.
      connection.execute_script("ROLLBACK TO one_lock; RELEASE one_lock");
    }
  }
  connection.execute_script("RELEASE all_locks");
  return std::nullopt;
}

struct Round {
  InitPlan plan;
  std::optional<TableLock> in_the_way;  // of the first step that was left out
  bool made_progress = false;
};

void run_statements(Connection& connection, std::span<const std::string> statements) {
  if (!statements.empty()) {
    connection.execute_script(as_script(statements));
  }
}

void run_steps(Connection& connection, Round& round) {
  round.in_the_way = take_locks(connection, round.plan.opening.locks, LockWait::no);
  if (round.in_the_way) {
    return;
  }
  run_statements(connection, round.plan.opening.statements);
  for (const SchemaStep& step : round.plan.steps) {
    if (const std::optional<TableLock> busy = take_locks(connection, step.locks, LockWait::no)) {
      round.in_the_way = round.in_the_way.value_or(*busy);
    } else {
      run_statements(connection, step.statements);
      round.made_progress = true;
    }
  }
  run_statements(connection, round.plan.settling);
  if (!round.in_the_way) {
    run_statements(connection, round.plan.closing);
  }
}

Round run_round(Connection& connection, FunctionRef<InitPlan()> make_plan, const std::optional<TableLock>& awaited) {
  const bool postgres = connection.dialect() == Dialect::postgres;
  connection.begin({.isolation = Isolation::read_committed});
  try {
    if (postgres) {
      connection.execute_script(
          fmt::format("SELECT pg_advisory_xact_lock(1635021941, 2); SET LOCAL jit = off; {}", wait_a_while));
    }
    Round round{make_plan()};
    if (awaited) {
      take_locks(connection, {&*awaited, 1}, LockWait::yes);
    }
    if (postgres) {
      connection.execute_script(wait_a_moment);
    }
    run_steps(connection, round);
    connection.commit();
    return round;
  } catch (...) {
    connection.rollback();
    throw;
  }
}

std::string as_transaction(const SchemaStep& step, std::span<const std::string> settling) {
  std::vector<std::string> statements{"BEGIN"};
  for (const TableLock& lock : step.locks) {
    if (statements.size() == 1) {
      append_statements(statements, {wait_a_while, lock_sql(lock, LockWait::yes), wait_a_moment});
    } else {
      statements.push_back(lock_sql(lock, LockWait::no));
    }
  }
  return as_script(statements) + as_script(step.statements) + as_script(settling) + "COMMIT;\n";
}

}  // namespace

void retry_conflicts(FunctionRef<void()> action) {
  for (int attempt = 1;; ++attempt) {
    try {
      action();
      return;
    } catch (const Conflict& conflict) {
      if (!conflict.retryable() || attempt == init_attempts) {
        throw;
      }
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10 << attempt));
  }
}

InitPlan run_in_rounds(Connection& connection, FunctionRef<InitPlan()> make_plan) {
  Round round;
  do {
    retry_conflicts([&] {
      round = run_round(connection, make_plan, round.in_the_way);
      if (round.in_the_way && !round.made_progress) {
        throw Conflict(fmt::format("other transactions keep {} locked; run `attune init` again once they have ended",
                                   to_text(round.in_the_way->table)),
                       Conflict::Retry::may_succeed);
      }
    });
  } while (round.in_the_way);
  return std::move(round.plan);
}

std::string as_transactions(const InitPlan& plan) {
  if (plan.empty()) {
    return "-- Nothing to do.\n";
  }
  std::vector<SchemaStep> steps = plan.steps;
  if (!plan.opening.statements.empty() || steps.empty()) {
    steps.insert(steps.begin(), plan.opening);
  }
  append_statements(steps.back().statements, plan.closing);
  std::string script;
  for (const SchemaStep& step : steps) {
    // The first may bring a new format, whose number has to come with it, and the last settles what all have made.
    const bool settles = &step == &steps.front() || &step == &steps.back();
    script += as_transaction(step, settles ? plan.settling : std::span<const std::string>());
  }
  return script;
}

}  // namespace attune::detail
