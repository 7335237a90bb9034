#include <fmt/core.h>
#include <sqlite3.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "bench/harness/command_line.hpp"
#include "bench/harness/machine.hpp"
#include "bench/harness/markdown.hpp"
#include "bench/harness/rounds.hpp"
#include "bench/harness/target_chart.hpp"
#include "bench/harness/ways_chart.hpp"
#include "bench/parts.hpp"

namespace attune::bench {
namespace {

struct Part {
  const char* name;
  std::vector<Line> (*declare)(Stage&);
  int rounds;
  const char* title;
  const char* figure_heading;
  const char* baseline_heading;
};

constexpr std::array all_parts{
    Part{"site", declare_site, 1, "A link-sharing site", "Attune", "The other"},
    Part{"tatp", declare_tatp, 1, "TATP", "Attune", "The other"},
    Part{"main", declare_main, 3, "On PostgreSQL", "Attune", "Baseline"},
    Part{"sqlite", declare_sqlite, 1, "On SQLite", "Attune", "Baseline"},
    Part{"shapes", declare_shapes, 3, "Warm reads of every shape", "Attune", "Baseline"},
    Part{"churn", declare_churn, 3, "Reads among writes", "Attune", "Baseline"},
    Part{"awaiting", declare_awaiting, 5, "Awaited hits", "Awaited", "Plain"},
    Part{"alternatives", declare_alternatives, 3, "Against SOCI and Redis", "Attune", "The other"},
    Part{"strict", declare_strict, 3, "A strict commit", "Strict", "Bounded"},
    Part{"capture", declare_capture, 3, "What capture costs an outside writer", "With capture", "Without"},
    Part{"stream", declare_stream, 1, "Hits while changes stream in", "With changes", "In quiet"},
    Part{"zipf", declare_zipf, 1, "Hit rate on a Zipf load", "Attune", "Baseline"},
    Part{"clients", declare_clients, 1, "One server and many clients", "Measured", "With 10 clients"},
    Part{"relay", declare_relay, 1, "The most changes that one server relays", "Measured", "Writer alone"},
    Part{"growth", declare_growth, 1, "Ten times the rows", "Ten times", "Once"},
};

void print_at_once(const std::string& text) {
  fmt::print("{}", text);
  std::fflush(stdout);
}

std::string describe_run(const std::string& cluster, int rows) {
  const auto version = static_cast<int>(Stage(cluster, rows).cluster()->number("SHOW server_version_num"));
  return fmt::format("Measured with {} rows on {}, PostgreSQL {}.{} and SQLite {}.\n", rows, describe_machine(),
                     version / 10'000, version % 10'000, sqlite3_libversion());
}

Table run_part(const Part& part, const std::string& cluster, const RunOptions& options) {
  const auto began = Clock::now();
  Stage stage(cluster, options.rows);
  const std::vector<Line> lines = part.declare(stage);
  const int rounds = options.lists_only ? 1 : (options.rounds == 0 ? part.rounds : options.rounds);
  const Figures figures = run_rounds(part.name, rounds, [&] { stage.build(); });
  if (figures.rounds.empty() && figures.failed_benchmarks.empty()) {
    return {};
  }
  fmt::print(stderr, "{}: done in {:.0f} s\n", part.name, seconds_of(Clock::now() - began));
  return {part.title, part.figure_heading, part.baseline_heading, judge(lines, figures)};
}

void write_files(const std::vector<Table>& tables, const std::string& machine_line, const RunOptions& options) {
  if (!options.appendix_file.empty()) {
    write_appendix(tables, machine_line, options.appendix_file);
  }
  if (!options.target_chart_file.empty()) {
    write_target_chart(tables, options.target_chart_file);
  }
  if (!options.application_chart_file.empty()) {
    write_ways_chart(tables, options.application_chart_file);
  }
}

int run_parts(const RunOptions& options) {
  const char* cluster = std::getenv("ATTUNE_TEST_POSTGRES");  // NOLINT(concurrency-mt-unsafe)
  require(cluster != nullptr, "ATTUNE_TEST_POSTGRES is not set. Run scripts/bench, which starts a PostgreSQL.");
  const std::string machine_line = describe_run(cluster, options.rows);
  print_at_once(machine_line);
  std::vector<Table> tables;
  for (const Part& part : all_parts) {
    if (options.parts.empty() || std::ranges::count(options.parts, part.name) != 0) {
      print_at_once(as_markdown(tables.emplace_back(run_part(part, cluster, options))));
    }
  }
  if (options.lists_only) {
    return 0;
  }
  require(std::ranges::any_of(tables, [](const Table& table) { return !table.outcomes.empty(); }),
          "No line of any table was measured: the filter is malformed, or matches none of their benchmarks.");
  write_files(tables, machine_line, options);
  return exit_status(tables, options.check);
}

int run_program(int argc, char** argv) {
  std::vector<std::string> names(all_parts.size());
  std::ranges::transform(all_parts, names.begin(), &Part::name);
  const auto request = read_command_line(argc, argv, names);
  const auto* options = std::get_if<RunOptions>(&request);
  if (options == nullptr) {
    return std::get<int>(request);
  }
  turn_off_sqlite_syncing();
  if (!options->report_changes_of.empty()) {
    report_changes_seen(options->report_changes_of);
    return 0;
  }
  if (!options->worker_arguments.empty()) {
    work_for_application(options->worker_arguments);
    return 0;
  }
  return run_parts(*options);
}

}  // namespace
}  // namespace attune::bench

int main(int argc, char** argv) {
  try {
    return attune::bench::run_program(argc, argv);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
