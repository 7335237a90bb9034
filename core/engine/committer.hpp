// Commits a database transaction and keeps the promises about it: this process's cache drops what changed, other
// processes are told, and in strict mode they are waited for. Every write goes through one.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "core/capture/change.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

class Engine;
class FollowedDatabase;

class Committer {
 public:
  // Inside the connection's transaction, before its first write and outside any savepoint that has written.
  Committer(Engine& engine, const Placement& placement, Connection& connection);

  // Local mode has no log, and a trigger may have been dropped a moment ago, so it has to be told. Either row may be
  // missing.
  void wrote(const Placement& placement, const Row& before, const Row& after);
  void wrote_unknown_rows();  // raw SQL, a set-based write, a bulk load

  void commit();  // throws what Connection::commit throws

 private:
  void invalidate();

  FollowedDatabase& database_;
  Connection& connection_;
  std::string mark_;  // empty where the log is not read
  std::vector<Change> changes_;
  std::set<const Placement*> whole_placements_;  // those with too many changes to list
  bool unknown_rows_ = false;
};

}  // namespace attune::detail
