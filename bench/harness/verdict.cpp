#include "bench/harness/verdict.hpp"

#include <algorithm>
#include <cmath>

namespace attune::bench {
namespace {

Verdict verdict_on(const Line& line, double value) {
  if (!std::isfinite(value)) {
    return Verdict::failed;
  }
  if (!line.target) {
    return Verdict::reported;
  }
  const bool met = more_is_better(line.measure) ? value >= *line.target : value <= *line.target;
  return met ? Verdict::met : Verdict::missed;
}

std::optional<Outcome> outcome_of(const Line& line, const Figures& figures) {
  if (!line.installed) {
    return Outcome{line, Verdict::not_installed};
  }
  if (figures.failed(line.figure) || (!line.baseline.empty() && figures.failed(line.baseline))) {
    return Outcome{line, Verdict::failed};
  }
  const auto figure = line.of_worst_round ? figures.highest(line.figure) : figures.median(line.figure);
  if (!figure) {
    return std::nullopt;
  }
  if (line.baseline.empty()) {
    return Outcome{line, verdict_on(line, *figure), figure};
  }
  const auto baseline = figures.median(line.baseline);
  if (!baseline) {
    return Outcome{line, Verdict::no_baseline, figure};
  }
  const double ratio = line.measure == Measure::throughput ? line.threads * *baseline / *figure : *figure / *baseline;
  return Outcome{line, verdict_on(line, ratio), figure, baseline, ratio};
}

}  // namespace

std::vector<Outcome> judge(const std::vector<Line>& lines, const Figures& figures) {
  std::vector<Outcome> outcomes;
  for (const Line& line : lines) {
    if (auto outcome = outcome_of(line, figures)) {
      outcomes.push_back(std::move(*outcome));
    }
  }
  return outcomes;
}

int exit_status(const std::vector<Table>& tables, bool check) {
  const auto any = [&](const auto& holds) {
    return std::ranges::any_of(tables, [&](const Table& table) { return std::ranges::any_of(table.outcomes, holds); });
  };
  if (any([](const Outcome& each) { return each.verdict == Verdict::failed; }) ||
      !any([](const Outcome& each) { return each.figure.has_value(); })) {
    return 2;
  }
  return check && any([](const Outcome& each) { return each.line.target && each.verdict != Verdict::met; }) ? 1 : 0;
}

}  // namespace attune::bench
