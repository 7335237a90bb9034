// Finds out what became of a transaction whose connection was lost while it committed.
#pragma once

#include <string>

#include "core/drivers/postgres/session.hpp"

namespace attune::detail {

struct LostCommit {
  std::string transaction_id;
  std::string cause;
  DriverDeadline give_up_at;
};

// Returns if it committed, on the synchronous standbys too. Throws Unavailable if it did not commit, and otherwise
// InDoubt.
void resolve_commit(const std::string& url, const ConnectOptions& options, const PgSession& session,
                    const LostCommit& lost);

[[noreturn]] void throw_unreplicated(const std::string& cause);

}  // namespace attune::detail
