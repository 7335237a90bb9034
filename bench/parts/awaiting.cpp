// What awaiting adds to a hit.
#include <asio/co_spawn.hpp>
#include <asio/detached.hpp>
#include <asio/io_context.hpp>

#include "attune/asio.hpp"
#include "attune/attune.hpp"
#include "bench/parts.hpp"
#include "bench/timing.hpp"
#include "measured_model.hpp"

namespace attune::bench {
namespace {

constexpr int awaited_rounds = 1000;

asio::awaitable<void> await_hits(AsyncDatabase& async, const std::vector<int>& keys) {
  for (int round = 0; round < awaited_rounds; ++round) {
    for (const int key : keys) {
      const auto read = [key](Database& db) { return db.find<measured::Account>(key); };
      const auto account = co_await async.read(read, asio::use_awaitable);
      benchmark::DoNotOptimize(account->balance());
    }
  }
}

void time_awaited_hits(benchmark::UserCounters& counters, const World& world) {
  Database db = world.open_database(CacheType::partial);
  asio::io_context loop;
  AsyncDatabase async(db, loop.get_executor());
  const std::vector<int> keys = scattered(hot_count, world.accounts);
  const auto nanoseconds_each = [&](const std::function<void()>& rounds) {
    const auto began = Clock::now();
    rounds();
    return seconds_of(Clock::now() - began) * 1e9 / awaited_rounds / static_cast<double>(keys.size());
  };
  const auto plain_hits = [&] {
    for (int round = 0; round < awaited_rounds; ++round) {
      for (const int key : keys) {
        benchmark::DoNotOptimize(db.find<measured::Account>(key)->balance());
      }
    }
  };
  plain_hits();
  const std::uint64_t reads = db.stats().database_reads;
  asio::co_spawn(loop, await_hits(async, keys), asio::detached);
  counters["awaited"] = nanoseconds_each([&] { loop.run(); });
  counters["plain"] = nanoseconds_each(plain_hits);
  counters["more"] = counters["awaited"] - counters["plain"];
  require(db.stats().database_reads == reads, "the cache did not answer");
}

}  // namespace

std::vector<Line> declare_awaiting(Stage& stage) {
  const World* world = &stage.on_sqlite({.accounts = hot_count});
  declare_counting("awaiting", [world](auto& counters) { time_awaited_hits(counters, *world); });
  return {{"a hit by key in a coroutine", "awaiting:awaited", "awaiting:plain"},
          {"what awaiting adds", "awaiting:more", "", Measure::time, 200}};
}

}  // namespace attune::bench
