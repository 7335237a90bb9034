// How benchmarks are declared, time their work and fail.
#pragma once

#include <benchmark/benchmark.h>

#include <chrono>
#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

namespace attune::bench {

using Clock = std::chrono::steady_clock;

inline double seconds_of(Clock::duration duration) { return std::chrono::duration<double>(duration).count(); }

// The processes of one machine share this clock.
inline std::int64_t nanoseconds_now() { return std::chrono::nanoseconds(Clock::now().time_since_epoch()).count(); }

// Real time is measured, since much of the work is a server's. A body that throws has failed, and the run goes on.
benchmark::internal::Benchmark* declare(const std::string& name, const std::function<void(benchmark::State&)>& body);

// For a benchmark that runs once, and whose figures are all counters.
void declare_counting(const std::string& name, const std::function<void(benchmark::UserCounters&)>& body);

// Fails a benchmark that did not measure what it claims to.
inline void require(bool holds, const char* otherwise) {
  if (!holds) {
    throw std::runtime_error(otherwise);
  }
}

// Fails it after half a minute.
void await(const std::function<bool()>& condition, const char* otherwise);

// `count` distinct numbers below `limit` in random order, the same in every run. All of them, if that is fewer.
std::vector<int> scattered(int count, int limit);

// Times `read` of one key after another. What it returns is kept from the optimizer.
template <class Read>
void cycle_through(benchmark::State& state, const std::vector<int>& keys, const Read& read) {
  std::size_t at = keys.size() / 2 * static_cast<std::size_t>(state.thread_index());
  for ([[maybe_unused]] auto step : state) {
    benchmark::DoNotOptimize(read(keys[at]));
    at = at + 1 == keys.size() ? 0 : at + 1;
  }
}

// Sets the counters "median" and "p99".
void count_percentiles(benchmark::UserCounters& counters, std::vector<double> samples);

double bytes_allocated();  // on this process's heap, and in the tables that are mapped beside it

}  // namespace attune::bench
