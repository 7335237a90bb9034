#include "bench/targets.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace attune::bench {
namespace {

enum class Measure {
  time,        // the figure over the baseline, at most the target
  throughput,  // the baseline over the figure, at least the target
  bytes,       // the figure itself, at most the target
};

struct Target {
  std::string work;
  std::string figure;
  std::string baseline;
  Measure measure;
  double limit;
  int threads = 1;
};

std::vector<Target> all_targets() {
  using enum Measure;
  std::vector<Target> targets;
  for (const std::string cache : {"partial", "full"}) {
    const auto name = [&](std::string_view way, std::string_view keys) {
      return fmt::format("{}/{}/{}", way, cache, keys);
    };
    targets.insert(
        targets.end(),
        {{cache + ": key hit, hot, borrowed", name("borrowed", "hot"), "map/hot", time, 3},
         {cache + ": the same on two threads", name("borrowed", "hot/two"), name("borrowed", "hot"), throughput, 1.8,
          2},
         {cache + ": key hit, hot, owned", name("owned", "hot"), "map/hot", time, 4},
         {cache + ": the same on two threads", name("owned", "hot/two"), "map/hot", time, 7},
         {cache + ": key hit, all rows, borrowed", name("borrowed", "all"), "map/all", time, 3},
         {cache + ": key hit, all rows, owned", name("owned", "all"), "map/all", time, 3},
         {cache + ": memory for each row", name("owned", "hot:bytes"), "", bytes, cache == "full" ? 96.0 : 120.0}});
  }
  targets.insert(targets.end(), {{"cached query by customer, hot", "query/hot", "map/hot", time, 8},
                                 {"cached relationship, hot", "relationship/hot", "map/hot", time, 8},
                                 {"bitemporal as-of hit, hot", "as_of/hot", "map/hot", time, 8},
                                 {"full-cache load", "full_load", "raw/copy_out", throughput, 0.7},
                                 {"miss by key", "miss", "raw/select", throughput, 0.9},
                                 {"deep fetch of 10,000 customers, cold", "deep_fetch", "raw/two_queries", time, 1.5},
                                 {"insert of 100,000 rows", "insert", "raw/copy_in", throughput, 0.7},
                                 {"read, change and commit one row", "transaction", "raw/transaction", throughput, 1.2},
                                 {"bitemporal increment", "increment", "raw/transaction", throughput, 0.8},
                                 {"commit to visible elsewhere, median", "visible:median", "raw/select", time, 6},
                                 {"commit to visible elsewhere, p99", "visible:p99", "raw/select", time, 30}});
  return targets;
}

std::string as_duration(double nanoseconds) {
  if (nanoseconds < 1e3) {
    return fmt::format("{:.1f} ns", nanoseconds);
  }
  return nanoseconds < 1e6 ? fmt::format("{:.0f} µs", nanoseconds / 1e3) : fmt::format("{:.1f} ms", nanoseconds / 1e6);
}

bool print_row(const Target& target, double figure, double baseline) {
  if (target.measure == Measure::bytes) {
    fmt::print("| {} | {:.0f} bytes | | | at most {} | {} |\n", target.work, figure, target.limit,
               figure <= target.limit ? "met" : "missed");
    return figure <= target.limit;
  }
  const bool is_time = target.measure == Measure::time;
  const double ratio = is_time ? figure / baseline : target.threads * baseline / figure;
  const bool met = is_time ? ratio <= target.limit : ratio >= target.limit;
  fmt::print("| {} | {} | {} | {:.2f} × {} | at {} {} | {} |\n", target.work, as_duration(figure),
             as_duration(baseline), ratio, is_time ? "time" : "throughput", is_time ? "most" : "least", target.limit,
             met ? "met" : "missed");
  return met;
}

}  // namespace

bool Scoreboard::ReportContext(const Context& /*context*/) { return true; }

void Scoreboard::ReportRuns(const std::vector<Run>& runs) {
  for (const Run& run : runs) {
    const std::string& name = run.run_name.function_name;
    if (run.error_occurred) {
      fmt::print(stderr, "{} failed\n", name);
      continue;
    }
    figures_[name].push_back(run.GetAdjustedRealTime() * static_cast<double>(run.threads));
    for (const auto& [counter, value] : run.counters) {
      figures_[fmt::format("{}:{}", name, counter)].push_back(value);
    }
  }
}

std::optional<double> Scoreboard::median(const std::string& figure) const {
  const auto found = figures_.find(figure);
  if (found == figures_.end()) {
    return std::nullopt;
  }
  std::vector<double> values = found->second;
  std::ranges::sort(values);
  return values[values.size() / 2];
}

bool Scoreboard::print() const {
  fmt::print("| Work | Attune | Baseline | Ratio | Target | |\n|---|---|---|---|---|---|\n");
  bool all_met = true;
  for (const Target& target : all_targets()) {
    const auto figure = median(target.figure);
    const auto baseline = target.baseline.empty() ? std::optional(1.0) : median(target.baseline);
    if (!figure || !baseline) {
      fmt::print("| {} | | | | | not measured |\n", target.work);
    }
    all_met = figure && baseline && print_row(target, *figure, *baseline) && all_met;
  }
  return all_met;
}

}  // namespace attune::bench
