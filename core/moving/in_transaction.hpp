// A transaction on a bare connection.
#pragma once

#include <absl/cleanup/cleanup.h>

#include "attune/connection.hpp"

namespace attune::detail {

struct PlainTransaction {
  Isolation isolation = Isolation::read_committed;
  std::chrono::milliseconds timeout{0};
};

inline void in_transaction(Connection& connection, const PlainTransaction& options, FunctionRef<void()> body) {
  connection.begin({.isolation = options.isolation, .timeout = options.timeout});
  const absl::Cleanup unless_committed = [&] { connection.rollback(); };
  body();
  connection.commit();
}

}  // namespace attune::detail
