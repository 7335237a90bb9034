// The database that all benchmarks share, and how they are declared.
#pragma once

#include <benchmark/benchmark.h>

#include <functional>
#include <string>
#include <vector>

#include "attune/attune.hpp"
#include "bench/raw_postgres.hpp"
#include "measured_model.hpp"

namespace attune::bench {

inline constexpr int hot_count = 1000;
inline constexpr int accounts_per_customer = 10;
inline constexpr int position_count = 50'000;
inline constexpr Timestamp mid_january = Date(std::chrono::year(2020) / 1 / 15);

// ACCOUNT has change capture. PLAIN_ACCOUNT has the same rows and indices, and no triggers.
struct World {
  std::string url;
  int accounts = 1'000'000;

  void create() const;
  Options options(CacheType cache = CacheType::partial) const;
  Database open_database(CacheType cache = CacheType::partial) const { return open(options(cache), measured::model()); }
};

// `count` distinct numbers below `limit` in random order, the same in every run.
std::vector<int> scattered(int count, int limit);

// Real time is measured, since much of the work is the server's.
benchmark::internal::Benchmark* declare(const std::string& name, const std::function<void(benchmark::State&)>& body);

// Times `read` of one key after another. What it returns is kept from the optimizer.
template <class Read>
void cycle_through(benchmark::State& state, const std::vector<int>& keys, const Read& read) {
  std::size_t at = keys.size() / 2 * static_cast<std::size_t>(state.thread_index());
  for ([[maybe_unused]] auto step : state) {
    benchmark::DoNotOptimize(read(keys[at]));
    at = at + 1 == keys.size() ? 0 : at + 1;
  }
}

void declare_hits(const World& world);
void declare_reads(const World& world);
void declare_writes(const World& world);
void declare_visibility(const World& world);
void report_changes_seen(const std::string& runtime_file);  // the other process of the visibility benchmark

}  // namespace attune::bench
