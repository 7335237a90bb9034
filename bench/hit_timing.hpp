// How hits are timed, and the bare hash map that they are held against.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <array>
#include <memory>
#include <vector>

#include "attune/database.hpp"
#include "bench/timing.hpp"

namespace attune::bench {

struct BareAccount {
  int id;
  int customer_id;
  std::array<char, 24> name_and_type;
  double balance;
};

struct BareMap {
  explicit BareMap(int count) {
    for (int id = 0; id < count; ++id) {
      rows[id] = owned.emplace_back(std::make_unique<BareAccount>(BareAccount{.id = id, .balance = 1})).get();
    }
  }

  std::vector<std::unique_ptr<BareAccount>> owned;
  absl::flat_hash_map<int, const BareAccount*> rows;
};

// Fails the benchmark if it was not measuring hits.
template <class Read>
void time_hits(benchmark::State& state, Database& db, const std::vector<int>& keys, const Read& read) {
  for (const int key : keys) {
    benchmark::DoNotOptimize(read(key));
  }
  const std::uint64_t reads = db.stats().database_reads;
  cycle_through(state, keys, read);
  if (db.stats().database_reads - reads > 1 + static_cast<std::uint64_t>(state.iterations()) / 10'000) {
    state.SkipWithError("the cache did not answer");
  }
}

}  // namespace attune::bench
