// A real SQLite database, which runs the SQL of every simulated process. It is given a simulated state's rows first.
#pragma once

#include <memory>

#include "attune/connection.hpp"
#include "tests/simulation/sim_tables.hpp"
#include "tests/support/files.hpp"

namespace attune::test {

class ScratchDatabase {
 public:
  static ScratchDatabase& shared();

  Connection& connection() { return *connection_; }
  void hold(const SimTables& tables);
  const SimTables& read_back();  // after a transaction has written

 private:
  ScratchDatabase();

  TempFolder folder_;
  std::unique_ptr<Connection> connection_;
  SimTables held_{};
};

}  // namespace attune::test
