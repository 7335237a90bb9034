#include "core/drivers/postgres/doubt.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "attune/error.hpp"
#include "core/drivers/call_limits.hpp"

namespace attune::detail {
namespace {

enum class Fate { committed, aborted, open, awaits_standby, unknowable };

// The lost session may wait for ever for a COMMIT that is stuck on the way, and ending it settles the matter. One that
// waits for a standby is left alone: ending it would show other sessions a write that a fail-over can still undo.
constexpr const char* end_lost_session = R"(
  SELECT CASE WHEN wait_event = 'SyncRep' THEN true ELSE pg_catalog.pg_terminate_backend(pid) IS NULL END
  FROM pg_catalog.pg_stat_activity WHERE backend_xid = $1::xid8::xid)";

// The log is sent in order, so a later commit that the standbys confirm proves the earlier one. Only a transaction
// that has written waits for them, and any role may make and remove a large object, which leaves nothing behind.
constexpr const char* commit_behind_it = R"(
  SELECT CASE WHEN pg_catalog.current_setting('synchronous_commit') IN ('off', 'local')
              THEN pg_catalog.set_config('synchronous_commit', 'on', true) END,
         pg_catalog.set_config('client_min_messages', 'warning', true), pg_catalog.lo_unlink(pg_catalog.lo_create(0))
  WHERE pg_catalog.current_setting('synchronous_standby_names') <> '')";

bool reached_standbys(PgWire& wire, PgPipeline& pipeline) {
  try {
    first_row(wire, pipeline, {commit_behind_it});
    return !wire.left_commit_unreplicated();
  } catch (const Error&) {
    return false;
  }
}

Fate ask_fate(const std::string& url, const ConnectOptions& options, const PgSession& session, const std::string& id) {
  PgWire wire(url, options.timeout, Log::sql(options.loggers));
  PgPipeline pipeline(wire);
  // After a crash the id may have been given to another transaction.
  const std::string sql =
      fmt::format("SELECT CASE WHEN {} = $2 THEN pg_catalog.pg_xact_status($1) END", server_life_sql);
  const Value status = first_row(wire, pipeline, {sql, {Value(id), Value(session.server_life)}}).at(0);
  if (status.is_null()) {
    return Fate::unknowable;
  }
  if (status.get<std::string>() == "aborted") {
    return Fate::aborted;
  }
  if (status.get<std::string>() == "committed") {
    return reached_standbys(wire, pipeline) ? Fate::committed : Fate::awaits_standby;
  }
  const std::vector<Value> waits = first_row(wire, pipeline, {end_lost_session, {Value(id)}});
  return !waits.empty() && waits.front().get<bool>() ? Fate::awaits_standby : Fate::open;
}

}  // namespace

void throw_unreplicated(const std::string& cause) {
  throw InDoubt(cause +
                "; the transaction has committed on the primary, but no synchronous standby has confirmed it, so a "
                "fail-over may undo it");
}

void resolve_commit(const std::string& url, const ConnectOptions& options, const PgSession& session,
                    const LostCommit& lost) {
  const CallLimits limits(lost.give_up_at);
  Fate fate = lost.transaction_id.empty() ? Fate::unknowable : Fate::open;
  const auto is_pending = [&] { return fate == Fate::open || fate == Fate::awaits_standby; };
  for (std::chrono::milliseconds pause(5); is_pending() && !has_passed(lost.give_up_at); pause += pause / 2) {
    try {
      fate = ask_fate(url, options, session, lost.transaction_id);
    } catch (const Unavailable& error) {
      Log::sql(options.loggers).debug("cannot ask about a lost commit yet: {}", error.what());
    } catch (const Error&) {
      fate = Fate::unknowable;
    }
    if (is_pending()) {
      std::this_thread::sleep_until(std::min(lost.give_up_at, DriverClock::now() + pause));
    }
  }
  if (fate == Fate::aborted) {
    throw Unavailable(lost.cause + "; the transaction did not commit");
  }
  if (fate == Fate::awaits_standby) {
    throw_unreplicated(lost.cause);
  }
  if (fate != Fate::committed) {
    throw InDoubt(lost.cause + "; the transaction may or may not have committed");
  }
}

}  // namespace attune::detail
