// From a URL to an open libpq connection.
#pragma once

#include <libpq-fe.h>

#include <chrono>
#include <memory>
#include <string>

#include "attune/function_ref.hpp"
#include "core/drivers/deadline.hpp"

namespace attune::detail {

struct FinishPgConnection {
  void operator()(PGconn* connection) const { PQfinish(connection); }
};
using PgHandle = std::unique_ptr<PGconn, FinishPgConnection>;

// Gives each host and address up to `timeout`, and ends by the caller's deadline. The result does not block.
// `prepare` is given the connection as early as can be.
PgHandle open_postgres(const std::string& url, std::chrono::milliseconds timeout, FunctionRef<void(PGconn*)> prepare);

bool wait_for_socket(const PGconn* connection, short events, DriverDeadline deadline);  // false at the deadline
std::string on_one_line(std::string text);

}  // namespace attune::detail
