// The start of a PostgreSQL session.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "attune/connection.hpp"
#include "core/drivers/postgres/pipeline.hpp"

namespace attune::detail {

struct PgSession {
  bool pooled = false;
  std::string server_life;  // differs after a restart, a crash or a fail-over
  bool hides_warnings = false;
  std::string first_vantage;
};

// When one backend crashes the server recovers without a new start time, but it does reset its statistics.
inline constexpr const char* server_life_sql =
    "pg_catalog.concat(extract(epoch FROM pg_catalog.pg_postmaster_start_time()), '/', "
    "extract(epoch FROM pg_catalog.pg_stat_get_bgwriter_stat_reset_time()))";

// The server's time-outs are 32-bit, with 0 for none.
inline std::int64_t server_milliseconds(std::chrono::milliseconds timeout) {
  return std::in_range<std::int32_t>(timeout.count()) && timeout.count() > 0 ? timeout.count() : 0;
}

PgSession start_session(PgWire& wire, PgPipeline& pipeline, const ConnectOptions& options);

// Empty if there is none. The statement is not kept prepared.
std::vector<Value> first_row(PgWire& wire, PgPipeline& pipeline, const Statement& statement);

}  // namespace attune::detail
