// All the connections of a transaction: one for each database that it has used, of which one may write, or
// several with `across_databases`.
// Pure classes live in a database of the process's own, which may be written as well.
#pragma once

#include <absl/container/inlined_vector.h>

#include <chrono>
#include <memory>
#include <optional>
#include <vector>

#include "attune/binding.hpp"
#include "attune/transaction_options.hpp"
#include "core/drivers/call_limits.hpp"
#include "core/transaction/links/link.hpp"
#include "core/transaction/links/write_lock_holders.hpp"

namespace attune::detail {

using Deadline = std::optional<std::chrono::steady_clock::time_point>;

class Links {
 public:
  Links(Engine& engine, WriteLockHolders& lock_holders, const TransactionOptions& options, Deadline deadline,
        const Binding* binding)
      : engine_(engine), lock_holders_(lock_holders), options_(options), deadline_(deadline), binding_(binding) {}
  Links(const Links&) = delete;
  Links& operator=(const Links&) = delete;
  ~Links() { close(); }

  Link& for_reading(const Placement& placement) { return *open(placement); }
  ConnectionHandle lend(const Placement& placement);
  // Chooses a database to write to, without connecting. One too many is Invalid, and fails the transaction.
  // It waits if the row's source has only just moved there, or without a row if any has.
  void claim(const Placement& placement, const Row* row = nullptr);
  bool writes_to_several() const { return claimed_.size() > 1; }
  std::size_t rank_of(const Placement& placement) const;  // among those, by name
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
  bool has_claimed(const ConnectionSource& database) const;
  void add_claim(const Placement& placement);
  void await_arrival(const Placement& placement, const Row* row) const;
  void limit_lock_waits(Link& link) const;
  void doubt_route_if_moved(const Link& link) const noexcept;

  Engine& engine_;
  WriteLockHolders& lock_holders_;
  const TransactionOptions& options_;
  Deadline deadline_;
  const Binding* binding_;
  std::vector<std::shared_ptr<Link>> links_;
  absl::InlinedVector<const Placement*, 1> claimed_;  // one for each database, in the order of their names
  std::uint64_t routes_version_ = 0;                  // when the first link was made
  std::size_t depth_ = 0;
  std::exception_ptr refusal_;
};

}  // namespace attune::detail
