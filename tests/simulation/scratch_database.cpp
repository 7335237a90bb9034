#include "tests/simulation/scratch_database.hpp"

#include <fmt/core.h>

#include "attune/init.hpp"
#include "core/schema/single_database.hpp"

namespace attune::test {

ScratchDatabase& ScratchDatabase::shared() {
  static ScratchDatabase database;
  return database;
}

ScratchDatabase::ScratchDatabase() {
  const std::string url = "sqlite:" + (folder_.path() / "scratch.db").string();
  init_databases(simulated_model(),
                 detail::single_database_settings(*simulated_model(), Dialect::sqlite, url, {.create = true}),
                 {.foreign_keys = false});
  connection_ = connect(url);
  connection_->execute_script("PRAGMA synchronous = OFF");
}

void ScratchDatabase::hold(const SimTables& tables) {
  if (tables == held_) {
    return;
  }
  connection_->begin({});
  for (int table = 0; table < table_count; ++table) {
    const std::string name = simulated_table(table).name;
    for (int id = 0; id < rows_per_table; ++id) {
      const SimRow& row = tables[table][id];
      if (row == held_[table][id]) {
        continue;
      }
      connection_->execute({fmt::format("DELETE FROM {} WHERE ID = $1", name), {Value(id)}});
      if (row.stamp != 0) {
        connection_->execute({fmt::format("INSERT INTO {} (ID, OWNER, STAMP) VALUES ($1, $2, $3)", name),
                              {Value(id), Value(row.owner), Value(row.stamp)}});
      }
    }
  }
  connection_->commit();
  held_ = tables;
}

const SimTables& ScratchDatabase::read_back() {
  held_ = {};
  for (int table = 0; table < table_count; ++table) {
    connection_->query({"SELECT ID, OWNER, STAMP FROM " + simulated_table(table).name}, [&](const ResultRow& row) {
      const auto get = [&](std::size_t column) { return static_cast<int>(row.get(column).get<std::int64_t>()); };
      held_[table].at(get(0)) = {get(0), get(1), get(2)};
    });
  }
  return held_;
}

}  // namespace attune::test
