// A connection to a new database that has the table t.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "tests/support/databases.hpp"
#include "tests/support/expect.hpp"

namespace attune::test {

inline const ConnectOptions unhurried{.timeout = std::chrono::seconds(60)};

struct Connected {
  explicit Connected(Dialect dialect) : database(dialect), connection(connect(database.url(), unhurried)) {
    connection->execute_script("CREATE TABLE t (id int PRIMARY KEY)");
  }

  static Statement insert(int id) { return {"INSERT INTO t (id) VALUES ($1)", {Value(id)}}; }
  std::vector<std::string> ids() const { return database.rows("SELECT id FROM t ORDER BY id"); }

  std::vector<Value> column(const Statement& statement, Type type) const {
    std::vector<Value> values;
    connection->query(statement, [&](const ResultRow& row) { values.emplace_back(row.get(0, type)); });
    return values;
  }

  TestDatabase database;
  std::unique_ptr<Connection> connection;
};

}  // namespace attune::test
