// Attune against what a C++ program would otherwise use: SOCI on the same PostgreSQL, and Redis as a cache.
#include "bench/baselines/others.hpp"
#include "bench/parts.hpp"

namespace attune::bench {
namespace {

void time_warm_reads(benchmark::State& state, const World& world, const std::vector<int>& keys) {
  Database db = world.open_database();
  const auto read = [&](int id) { return db.find<measured::Account>(id)->balance(); };
  for (const int key : keys) {
    benchmark::DoNotOptimize(read(key));
  }
  const std::uint64_t reads = db.stats().database_reads;
  cycle_through(state, keys, read);
  require(db.stats().database_reads == reads, "the cache did not answer");
}

}  // namespace

std::vector<Line> declare_alternatives(Stage& stage) {
  const World& world = stage.on_postgres({.accounts = stage.rows(), .with_plain_accounts = true});
  const std::vector<int> keys = scattered(look_ups, world.accounts);
  declare("hit", [&, keys](benchmark::State& state) { time_warm_reads(state, world, keys); })->Iterations(1'000'000);
  declare("miss", [&](benchmark::State& state) { time_misses(state, world); })->Iterations(look_ups);
  declare("transaction", [&](benchmark::State& state) {
    time_one_row_commits(state, world);
  })->Iterations(one_row_commits);
  const bool soci = declare_soci(world, keys);
  declare_redis(keys);
  const auto against = [](const char* work, const char* figure, const char* baseline, bool installed) {
    return Line{work, figure, baseline, Measure::throughput, std::nullopt, 1, installed};
  };
  return {against("key hit, against a Redis GET", "hit", "redis/get", true),
          against("key hit, against a SOCI SELECT", "hit", "soci/select", soci),
          against("miss by key, against a Redis GET", "miss", "redis/get", true),
          against("miss by key, against a SOCI SELECT", "miss", "soci/select", soci),
          against("read, change and commit one row, against SOCI", "transaction", "soci/transaction", soci)};
}

}  // namespace attune::bench
