// What the triggers cost a program that writes without Attune, against the same writes to a table without them.
#include <fmt/core.h>

#include <algorithm>

#include "bench/parts.hpp"

namespace attune::bench {
namespace {

constexpr int bulk_rows = 100'000;

struct OutsideWrite {
  std::string work;
  std::string name;
  int steps;
  int rows_in_step;
  std::function<void(benchmark::State&, RawDatabase&, const std::string& table)> time;
};

std::vector<OutsideWrite> outside_writes(int accounts) {
  const std::vector<int> keys = scattered(one_row_commits, accounts);
  const auto in_transactions = [keys](benchmark::State& state, RawDatabase& raw, const std::string& table) {
    raw.time_transactions(state, table, keys);
  };
  const auto one_by_one = [keys](benchmark::State& state, RawDatabase& raw, const std::string& table) {
    raw.time_updates(state, table, keys);
  };
  const auto at_once = [](benchmark::State& state, RawDatabase& raw, const std::string& table) {
    for ([[maybe_unused]] auto step : state) {
      raw.run(fmt::format("UPDATE {} SET balance = balance + 1 WHERE id < {}", table, bulk_rows));
    }
  };
  return {{"BEGIN, SELECT, UPDATE and COMMIT of one row", "transaction", one_row_commits, 1, in_transactions},
          {"an UPDATE of one row that commits itself", "update", one_row_commits, 1, one_by_one},
          {"an UPDATE of 100,000 rows", "bulk_update", 1, bulk_rows, at_once}};
}

void time_outside_write(benchmark::State& state, const World& world, const OutsideWrite& write, bool captured) {
  const auto raw = world.raw();
  const std::string table = captured ? "account" : "plain_account";
  const auto total = [&] { return raw->number("SELECT sum(balance) FROM " + table); };
  const auto logged = [&] {
    return raw->number(fmt::format("SELECT count(*) FROM attune_capture{}log", world.on_sqlite() ? '_' : '.'));
  };
  const double total_before = total();
  const double logged_before = logged();
  write.time(state, *raw, table);
  require(total() - total_before == write.steps * write.rows_in_step, "the rows were not all changed");
  require(captured ? logged() - logged_before >= write.steps : logged() == logged_before,
          "the log does not have exactly the captured writes");
}

}  // namespace

std::vector<Line> declare_capture(Stage& stage) {
  const World shape{.accounts = std::clamp(stage.rows(), bulk_rows, 2 * bulk_rows), .with_plain_accounts = true};
  std::vector<Line> lines;
  for (const World* world : {&stage.on_postgres(shape), &stage.on_sqlite(shape)}) {
    for (const OutsideWrite& write : outside_writes(world->accounts)) {
      const std::string name = (world->on_sqlite() ? "sqlite/" : "postgres/") + write.name;
      const Line& line = lines.emplace_back(
          Line{(world->on_sqlite() ? "SQLite: " : "PostgreSQL: ") + write.work, name + "/captured", name + "/plain"});
      if (write.rows_in_step == bulk_rows) {
        lines.back().target = world->on_sqlite() ? 5 : 1.5;
      } else if (write.name == "update" && !world->on_sqlite()) {
        lines.back().target = 1.25;
      }
      for (const bool captured : {false, true}) {
        declare(captured ? line.figure : line.baseline, [=](benchmark::State& state) {
          time_outside_write(state, *world, write, captured);
        })->Iterations(write.steps);
      }
    }
  }
  return lines;
}

}  // namespace attune::bench
