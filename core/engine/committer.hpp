// Commits a database transaction and keeps the promises about it: this process's cache drops what changed, other
// processes are told, and in strict mode they are waited for. Every write goes through one.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "attune/connection.hpp"
#include "core/capture/change_log.hpp"
#include "core/coherence/clock.hpp"
#include "core/engine/row_changes.hpp"
#include "core/shards/commit_records.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

class Engine;
class FollowedDatabase;

// What is left to do once a transaction has committed. It may take a lease, so give the connection back first.
class Announcement {
 public:
  Announcement(FollowedDatabase& database, Instant committed_by) : database_(&database), committed_by_(committed_by) {}

  void tell_other_processes() const;

 private:
  FollowedDatabase* database_;
  Instant committed_by_;
};

class Committer {
 public:
  // Inside the connection's transaction, before its first write and outside any savepoint that has written.
  Committer(Engine& engine, const Placement& placement, Connection& connection);

  // Local mode has no log, and a trigger may have been dropped a moment ago, so it has to be told. Either row may be
  // missing.
  void wrote(const Placement& placement, const Row& before, const Row& after, Extent extent);
  void wrote_unknown_rows();                                   // raw SQL, a set-based write, a bulk load
  void may_have_written_more() { is_account_exact_ = false; }  // which only a log would tell

  // `last` run first. Throws what Connection::commit throws.
  [[nodiscard]] Announcement commit(std::span<const Statement> last = {});

  // For a part of a commit across databases. The second is given the connection that has committed it, if any has.
  void prepare(const PartName& name);
  [[nodiscard]] Announcement committed_prepared(Connection* by);

 private:
  struct Written {
    const Placement* placement;
    Row before;
    Row after;
    Extent extent;
  };

  // The transaction's own account of its writes, but for the tables that the log has something on.
  std::vector<Change> own_account(std::span<const Change> logged) const;
  // The tables written, if the account has all that the log would, unless one of them has just been altered. Else none.
  std::vector<TableName> plainly_written() const;
  void invalidate_locally();
  Announcement settle(const std::optional<std::vector<Change>>& logged);

  FollowedDatabase& database_;
  Connection& connection_;
  std::optional<OwnWrites> own_writes_;  // none where the log is not read
  std::string mark_;                     // of a prepared transaction's entries there
  std::vector<Written> written_;
  std::map<const Placement*, BulkWrite> bulk_writes_;  // what is too much to list
  bool unknown_rows_ = false;
  bool is_account_exact_ = true;
};

}  // namespace attune::detail
