// Commits a database transaction and keeps the promises about it: this process's cache drops what changed, other
// processes are told, and in strict mode they are waited for. Every write goes through one.
#pragma once

#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

class Engine;
class FollowedDatabase;

class Committer {
 public:
  // Inside the connection's transaction, before its first write and outside any savepoint that has written.
  Committer(Engine& engine, const Placement& placement, Connection& connection);

  // Local mode has no log, so it has to be told. Either row may be missing.
  void wrote(const Placement& placement, const Row& before, const Row& after);
  void wrote_unknown_rows();  // raw SQL, a set-based write, a bulk load

  void commit();  // throws what Connection::commit throws

 private:
  struct Write {
    const Placement* placement;
    Row row;
  };

  void invalidate();

  FollowedDatabase& database_;
  Connection& connection_;
  bool local_;
  std::string mark_;  // empty without a log
  std::vector<Write> writes_;
  bool unknown_rows_ = false;
};

}  // namespace attune::detail
