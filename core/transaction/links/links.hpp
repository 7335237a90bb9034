// All the connections of a transaction: one for each database that it has used, of which one may write.
// Pure classes live in a database of the process's own, which may be written as well.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <vector>

#include "attune/transaction_options.hpp"
#include "core/drivers/call_limits.hpp"
#include "core/transaction/links/link.hpp"
#include "core/transaction/links/write_lock_holders.hpp"

namespace attune::detail {

using Deadline = std::optional<std::chrono::steady_clock::time_point>;

class Links {
 public:
  Links(Engine& engine, WriteLockHolders& lock_holders, const TransactionOptions& options, Deadline deadline)
      : engine_(engine), lock_holders_(lock_holders), options_(options), deadline_(deadline) {}
  Links(const Links&) = delete;
  Links& operator=(const Links&) = delete;
  ~Links() { close(); }

  Link& for_reading(const Placement& placement) { return *open(placement); }
  ConnectionHandle lend(const Placement& placement);
  // Chooses the database to write to, without connecting. A second one is Invalid, and fails the transaction.
  void claim(const Placement& placement);
  Link& for_writing(const Placement& placement);

  void enter_savepoint() { ++depth_; }
  void release_savepoint();
  void roll_back_savepoint();
  std::size_t depth() const { return depth_; }

  // For whatever the transaction does about this placement that is not on its own connection.
  CallLimits limits_for(const Placement& placement) const;
  void require_time_left() const;  // throws Unavailable
  std::exception_ptr failure() const;

  void commit();
  void close() noexcept;  // rolls back what has not been committed

 private:
  const std::shared_ptr<Link>& open(const Placement& placement);
  std::shared_ptr<Link> connect_to(const Placement& placement);

  Engine& engine_;
  WriteLockHolders& lock_holders_;
  const TransactionOptions& options_;
  Deadline deadline_;
  std::vector<std::shared_ptr<Link>> links_;
  const Placement* claimed_ = nullptr;
  std::size_t depth_ = 0;
  std::exception_ptr refusal_;
};

}  // namespace attune::detail
