#include "bench/timing.hpp"

#include <malloc.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <thread>

#include "core/cache/huge_pages.hpp"

namespace attune::bench {

benchmark::internal::Benchmark* declare(const std::string& name, const std::function<void(benchmark::State&)>& body) {
  const auto guarded = [body](benchmark::State& state) {
    try {
      body(state);
    } catch (const std::exception& error) {
      state.SkipWithError(error.what());
    }
  };
  return benchmark::RegisterBenchmark(name.c_str(), guarded)->UseRealTime();
}

void declare_counting(const std::string& name, const std::function<void(benchmark::UserCounters&)>& body) {
  declare(name, [body](benchmark::State& state) {
    for ([[maybe_unused]] auto step : state) {
      body(state.counters);
    }
  })->Iterations(1);
}

void await(const std::function<bool()>& condition, const char* otherwise) {
  const auto limit = Clock::now() + std::chrono::seconds(30);
  while (!condition()) {
    require(Clock::now() < limit, otherwise);
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

std::vector<int> scattered(int count, int limit) {
  std::vector<int> numbers(static_cast<std::size_t>(limit));
  std::iota(numbers.begin(), numbers.end(), 0);
  std::ranges::shuffle(numbers, std::mt19937(1));
  return {numbers.begin(), numbers.begin() + std::min(count, limit)};
}

void count_percentiles(benchmark::UserCounters& counters, std::vector<double> samples) {
  require(!samples.empty(), "there are no samples");
  std::ranges::sort(samples);
  counters["median"] = samples[samples.size() / 2];
  counters["p99"] = samples[samples.size() * 99 / 100];
}

double bytes_allocated() {
  const auto heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd + detail::bytes_in_mapped_tables());
}

}  // namespace attune::bench
