#include "bench/world.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <random>

namespace attune::bench {

Options World::options(CacheType cache) const {
  Options made;
  ConnectionManager& manager = made.managers.emplace_back();
  manager.shards.unsharded.url = url;
  manager.classes = {{"Account", {.cache = cache, .cache_bytes = std::size_t{4} << 30U}}, {"Customer"}, {"Position"}};
  return made;
}

void World::create() const {
  init(options(), measured::model());
  const RawPostgres raw(url);
  raw.run(fmt::format(R"(
    INSERT INTO account SELECT i, i / {1}, 'account ' || lpad(i::text, 8, '0'), (ARRAY['savings', 'checking'])[1 + i % 2], i
      FROM generate_series(0, {0} - 1) i;
    INSERT INTO customer SELECT i, 'customer ' || i FROM generate_series(0, {0} / {1} - 1) i;
    INSERT INTO holding (id, quantity, from_z, thru_z, in_z, out_z)
      SELECT i, 100, f::timestamp, t::timestamp, a::timestamp, b::timestamp FROM generate_series(0, {2} - 1) i,
        (VALUES ('2020-01-01', '{3}', '2020-01-01', '2020-01-10'), ('2020-01-01', '2020-01-10', '2020-01-10', '{3}'),
                ('2020-01-10', '{3}', '2020-01-10', '{3}')) versions(f, t, a, b);
    CREATE TABLE plain_account (LIKE account INCLUDING ALL);
    INSERT INTO plain_account SELECT * FROM account)",
                      accounts, accounts_per_customer, position_count, "9999-12-01 23:59:00"));
  raw.run("VACUUM ANALYZE");
  raw.run("CHECKPOINT");
}

std::vector<int> scattered(int count, int limit) {
  std::vector<int> numbers(static_cast<std::size_t>(limit));
  std::iota(numbers.begin(), numbers.end(), 0);
  std::ranges::shuffle(numbers, std::mt19937(1));
  return {numbers.begin(), numbers.begin() + count};
}

benchmark::internal::Benchmark* declare(const std::string& name, const std::function<void(benchmark::State&)>& body) {
  return benchmark::RegisterBenchmark(name.c_str(), body)->UseRealTime();
}

}  // namespace attune::bench
