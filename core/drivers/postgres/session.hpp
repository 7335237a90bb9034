// The start of a PostgreSQL session, and finding out what became of one that was lost while it committed.
#pragma once

#include <string>
#include <utility>

#include "attune/connection.hpp"
#include "core/drivers/postgres/pipeline.hpp"

namespace attune::detail {

struct PgSession {
  bool pooled = false;
  std::string server_life;  // differs after a restart, a crash or a fail-over
};

// The server's time-outs are 32-bit, with 0 for none.
inline std::int64_t server_milliseconds(std::chrono::milliseconds timeout) {
  return std::in_range<std::int32_t>(timeout.count()) && timeout.count() > 0 ? timeout.count() : 0;
}

PgSession start_session(PgWire& wire, PgPipeline& pipeline, const ConnectOptions& options);

// Returns if the transaction committed. Throws Unavailable if it did not, and InDoubt if that cannot be told.
void resolve_commit(const std::string& url, const ConnectOptions& options, const PgSession& lost,
                    const std::string& transaction_id, const std::string& cause);

}  // namespace attune::detail
