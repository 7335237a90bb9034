// Holds figures against their baselines and targets.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bench/harness/figures.hpp"

namespace attune::bench {

// The ratio is the figure over the baseline, and a target is the most that it may be. `throughput` is the other way
// round in both: its figures are times, and the ratio is that of the work done. A `rate` is work done in a second,
// and its target is the least.
enum class Measure { time, throughput, rate, bytes, percent, per_second, count, average };

inline bool more_is_better(Measure measure) { return measure == Measure::throughput || measure == Measure::rate; }

// One line of a table.
struct Line {
  std::string work;
  std::string figure;
  std::string baseline;  // without one, the target is for the figure itself
  Measure measure = Measure::time;
  std::optional<double> target;
  int threads = 1;  // that share a throughput
  bool installed = true;
  bool of_worst_round = false;  // the highest figure and not the median, for what must never happen
  std::string way;              // with one, this is a cell in a grid: `way` heads its row, and `work` its column
};

enum class Verdict { reported, met, missed, no_baseline, not_installed, failed };

struct Outcome {
  Line line;
  Verdict verdict = Verdict::failed;
  std::optional<double> figure;
  std::optional<double> baseline;
  std::optional<double> ratio;
};

struct Table {
  std::string title;
  std::string figure_heading;
  std::string baseline_heading;
  std::vector<Outcome> outcomes;
};

// Lines whose figure was filtered out are left out.
std::vector<Outcome> judge(const std::vector<Line>& lines, const Figures& figures);

// 2 if a benchmark failed or none ran. With `check`, 1 unless every target in the tables is shown to be met.
int exit_status(const std::vector<Table>& tables, bool check);

}  // namespace attune::bench
