#include "core/drivers/postgres/session.hpp"

#include <fmt/core.h>

#include "attune/error.hpp"
#include "core/drivers/vantage.hpp"

namespace attune::detail {

std::vector<Value> first_row(PgWire& wire, PgPipeline& pipeline, const Statement& statement) {
  const PgCommand command{.statement = &statement, .prepare = false};
  PgResult kept;
  const PgFailure failure =
      pipeline.run({&command, 1}, [&](std::size_t, PgResult result) { kept = std::move(result); });
  if (failure.error) {
    throw_error(failure.error.get(), wire.name());
  }
  std::vector<Value> values;
  PgRow row;
  for (int column = 0; PQntuples(kept.get()) > 0 && column < PQnfields(kept.get()); ++column) {
    values.emplace_back(row.at(kept.get(), 0).get(static_cast<std::size_t>(column)));
  }
  return values;
}

PgSession start_session(PgWire& wire, PgPipeline& pipeline, const ConnectOptions& options) {
  constexpr int oldest_version = 130'000;
  constexpr int version_that_checks_clients = 140'000;
  const int version = PQserverVersion(wire.get());
  if (version < oldest_version) {
    throw Invalid(fmt::format("{} is older than PostgreSQL 13", wire.name()));
  }
  // A pooler makes up the process id that it tells its client. It restores the first setting for each client, and
  // would pass the others on to strangers. The zone and the styles stay as they are, since triggers and defaults use
  // them.
  const std::string direct = fmt::format("pg_catalog.pg_backend_pid() = {}", PQbackendPID(wire.get()));
  std::string sql = fmt::format("SELECT {}, {}, pg_catalog.current_setting('client_min_messages') = 'error'", direct,
                                server_life_sql);
  const auto set = [&](std::string_view name, const auto& value, std::string_view condition = "true") {
    sql += fmt::format(", CASE WHEN {} THEN pg_catalog.set_config('{}', '{}', false) END", condition, name, value);
  };
  set("standard_conforming_strings", "on");
  set("statement_timeout", server_milliseconds(options.statement_timeout), direct);
  if (server_milliseconds(options.statement_timeout) > 0) {  // which spares the usual transaction a statement
    set("idle_in_transaction_session_timeout", server_milliseconds(options.statement_timeout), direct);
  }
  set("default_transaction_isolation", "read committed", direct);  // a transaction names its own
  set("jit", "off", direct);  // it compiles a prepared statement again for each execution
  // Once the session has set them, a reload of the server's files no longer changes its vantage behind its back.
  for (const char* name : {"search_path", "row_security", "TimeZone"}) {
    sql +=
        fmt::format(", CASE WHEN {0} THEN pg_catalog.set_config('{1}', pg_catalog.current_setting('{1}'), false) END",
                    direct, name);
  }
  if (options.read_only) {
    set("default_transaction_read_only", "on", direct);
  }
  if (version >= version_that_checks_clients) {
    // So that a statement stops, and frees its locks, once this side has given up on it.
    set("client_connection_check_interval", 1000, direct + " AND pg_catalog.version() LIKE '%linux%'");
  }
  const std::vector<Value> row = first_row(wire, pipeline, {sql + ", " + postgres_vantage_sql});
  PgSession session{.pooled = !row.at(0).get<bool>(),
                    .server_life = row.at(1).get<std::string>(),
                    .hides_warnings = row.at(2).get<bool>(),
                    .first_vantage = row.back().get<std::string>()};
  if (session.pooled) {
    pipeline.never_prepare();
  }
  return session;
}

}  // namespace attune::detail
