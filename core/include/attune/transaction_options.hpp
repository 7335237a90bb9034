// How a transaction runs.
#pragma once

#include <chrono>
#include <optional>

#include "attune/connection.hpp"
#include "attune/value.hpp"

namespace attune {

struct TransactionOptions {
  Isolation isolation = Isolation::serializable;
  bool optimistic = false;  // read from the cache, and check on writing that the row is unchanged
  int retries = 10;
  std::chrono::milliseconds timeout{60'000};  // for all attempts together; 0 is none
  std::optional<Timestamp> processing_time{};
  bool batch_writes = true;
  bool read_only = false;         // refuses writes, and so takes no write lock on SQLite
  bool across_databases = false;  // lets it write to several, and commit in all or in none
};

}  // namespace attune
