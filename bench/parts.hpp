// The parts of a run. Each declares its benchmarks, and gives the lines of its table.
#pragma once

#include <string>
#include <vector>

#include "bench/harness/verdict.hpp"
#include "bench/stage.hpp"

namespace attune::bench {

std::vector<Line> declare_site(Stage& stage);
std::vector<Line> declare_tatp(Stage& stage);
std::vector<Line> declare_main(Stage& stage);
std::vector<Line> declare_sqlite(Stage& stage);
std::vector<Line> declare_shapes(Stage& stage);
std::vector<Line> declare_churn(Stage& stage);
std::vector<Line> declare_awaiting(Stage& stage);
std::vector<Line> declare_alternatives(Stage& stage);
std::vector<Line> declare_strict(Stage& stage);
std::vector<Line> declare_capture(Stage& stage);
std::vector<Line> declare_stream(Stage& stage);
std::vector<Line> declare_zipf(Stage& stage);
std::vector<Line> declare_clients(Stage& stage);
std::vector<Line> declare_relay(Stage& stage);
std::vector<Line> declare_growth(Stage& stage);

// One of the processes of an application benchmark.
void work_for_application(const std::vector<std::string>& arguments);

// What must not grow, or must grow no faster than something else, may exceed that by this factor of noise.
inline constexpr double noise_tolerance = 1.25;

// The benchmarks of the main table, on either kind of database.
void declare_hits(const World& world);
void declare_reads(const World& world);
void declare_writes(const World& world);
void declare_visibility(const World& world);
void report_changes_seen(const std::string& runtime_file);  // the other process of the visibility benchmark

// Those of them that other parts repeat.
inline constexpr int look_ups = 10'000;
inline constexpr int one_row_commits = 2000;
void time_misses(benchmark::State& state, const World& world);
void time_one_row_commits(benchmark::State& state, const World& world);

}  // namespace attune::bench
