#include "core/schema/init_rounds.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <optional>
#include <thread>

#include "attune/error.hpp"
#include "core/catalog/cells.hpp"
#include "core/drivers/deadline.hpp"
#include "core/sql/script.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

constexpr int init_attempts = 8;

// While init waits for a table, all its writers wait behind it, so it gives way and tries again.
constexpr const char* wait_a_while = "SET LOCAL lock_timeout = '3s'";
// For Attune's own objects, which readers of the log hold for a moment.
constexpr const char* wait_a_moment = "SET LOCAL lock_timeout = '250ms'";

// A session looks for a deadlock once it has waited for deadlock_timeout. Whoever waits for init began after init's
// first request, so waits that are over well within that time abort nobody.
constexpr const char* ask_safe_window =
    "SELECT least(setting::int8 / 2, 3000) FROM pg_catalog.pg_settings WHERE name = 'deadlock_timeout'";
constexpr const char* usual_safe_window = "SET LOCAL statement_timeout = '500ms'";

enum class LockWait { never, a_while, all_within_window };

std::string lock_sql(std::span<const TableLock> locks) {
  const auto name = [](std::string* out, const TableLock& lock) { *out += "ONLY " + quote_table(lock.table); };
  return fmt::format("LOCK TABLE {} IN {} MODE", absl::StrJoin(locks, ", ", name),
                     locks.front().keeps_readers_out ? "ACCESS EXCLUSIVE" : "SHARE ROW EXCLUSIVE");
}

std::string lock_sql(const TableLock& lock, LockWait wait, DriverDeadline window_end) {
  const std::string sql = lock_sql({&lock, 1});
  const auto left = std::chrono::duration_cast<std::chrono::milliseconds>(window_end - DriverClock::now());
  if (wait == LockWait::all_within_window && left.count() > 0) {
    return fmt::format("SET LOCAL lock_timeout = {}; {}", left.count(), sql);
  }
  return wait == LockWait::a_while ? sql : sql + " NOWAIT";
}

struct Obstacle {
  TableLock lock;
  std::vector<TableLock> of_step;
};

// All of them, or none.
std::optional<Obstacle> take_locks(Connection& connection, std::span<const TableLock> locks, LockWait wait) {
  if (locks.empty()) {
    return std::nullopt;
  }
  DriverDeadline window_end = DriverClock::now();
  if (wait == LockWait::all_within_window) {
    connection.query({ask_safe_window},
                     [&](const ResultRow& row) { window_end += std::chrono::milliseconds(number_cell(row, 0)); });
  }
  connection.execute_script("SAVEPOINT all_locks");
  for (const TableLock& lock : locks) {
    try {
      connection.execute_script("SAVEPOINT one_lock; " + lock_sql(lock, wait, window_end) + "; RELEASE one_lock");
    } catch (const Conflict&) {
      connection.execute_script("ROLLBACK TO all_locks; RELEASE all_locks");
      return Obstacle{lock, {locks.begin(), locks.end()}};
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
  std::optional<Obstacle> in_the_way;  // of the first step that was left out
  bool made_progress = false;
  bool waited_for_one = false;
};

// Waiting for one table outlasts a long transaction, and makes autovacuum give way. But a step with two tables that are
// always in use needs to wait for both, so the two ways take turns.
void await_obstacle(Connection& connection, const Round& last, Round& round) {
  const Obstacle& obstacle = *last.in_the_way;
  round.waited_for_one = !last.waited_for_one || last.made_progress || obstacle.of_step.size() == 1;
  if (round.waited_for_one) {
    take_locks(connection, {&obstacle.lock, 1}, LockWait::a_while);
  } else {
    take_locks(connection, obstacle.of_step, LockWait::all_within_window);
  }
}

void run_statements(Connection& connection, std::span<const std::string> statements) {
  if (!statements.empty()) {
    connection.execute_script(as_script(statements));
  }
}

void run_steps(Connection& connection, Round& round) {
  round.in_the_way = take_locks(connection, round.plan.opening.locks, LockWait::never);
  if (round.in_the_way) {
    return;
  }
  run_statements(connection, round.plan.opening.statements);
  for (const SchemaStep& step : round.plan.steps) {
    if (const std::optional<Obstacle> busy = take_locks(connection, step.locks, LockWait::never)) {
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

Round run_round(Connection& connection, FunctionRef<InitPlan()> make_plan, const Round& last) {
  const bool postgres = connection.dialect() == Dialect::postgres;
  connection.begin({.isolation = Isolation::read_committed});
  try {
    if (postgres) {
      connection.execute_script(
          fmt::format("SELECT pg_advisory_xact_lock(1635021941, 2); SET LOCAL jit = off; {}", wait_a_while));
    }
    Round round{make_plan()};
    if (last.in_the_way) {
      await_obstacle(connection, last, round);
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
  if (step.locks.size() == 1) {
    append_statements(statements, {wait_a_while, lock_sql(step.locks), wait_a_moment});
  } else if (!step.locks.empty()) {
    append_statements(statements, {usual_safe_window, lock_sql(step.locks), "SET LOCAL statement_timeout = DEFAULT"});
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
      round = run_round(connection, make_plan, round);
      if (round.in_the_way && !round.made_progress) {
        throw Conflict(fmt::format("other transactions keep {} locked; run `attune init` again once they have ended",
                                   to_text(round.in_the_way->lock.table)),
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
