#include <fmt/core.h>

#include <cstdlib>
#include <span>

#include "bench/targets.hpp"
#include "bench/world.hpp"

namespace attune::bench {
namespace {

int run_benchmarks(std::span<char*> arguments) {
  if (arguments.size() == 2 && std::string_view(arguments[0]) == "--report-changes") {
    report_changes_seen(arguments[1]);
    return 0;
  }
  const bool check = arguments.size() == 1 && std::string_view(arguments[0]) == "--check";
  const char* cluster = std::getenv("ATTUNE_TEST_POSTGRES");  // NOLINT(concurrency-mt-unsafe)
  if (cluster == nullptr || (!arguments.empty() && !check)) {
    fmt::print(stderr, "Usage: scripts/bench [--check] [--benchmark_filter=PATTERN]\n");
    return 2;
  }
  const World world{std::string(cluster) + "/postgres"};
  world.create();
  declare_hits(world);
  declare_reads(world);
  declare_writes(world);
  declare_visibility(world);
  // Whole rounds, so that a slow spell of the machine falls on baselines and subjects alike.
  constexpr int rounds = 3;
  Scoreboard scores;
  for (int round = 1; round <= rounds; ++round) {
    fmt::print(stderr, "Round {} of {}\n", round, rounds);
    benchmark::RunSpecifiedBenchmarks(&scores);
  }
  return scores.print() || !check ? 0 : 1;
}

}  // namespace
}  // namespace attune::bench

int main(int argc, char** argv) {
  try {
    benchmark::Initialize(&argc, argv);
    return attune::bench::run_benchmarks(std::span(argv + 1, argv + argc));
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
}
