// Collects the results of a run, and holds them against the targets.
#pragma once

#include <benchmark/benchmark.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace attune::bench {

class Scoreboard final : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& context) override;
  void ReportRuns(const std::vector<Run>& runs) override;

  // Prints a Markdown table. False if a target was missed or could not be measured.
  bool print() const;

 private:
  std::optional<double> median(const std::string& figure) const;

  // Nanoseconds for one step of one thread under each benchmark's name, and its counters under "name:counter".
  std::map<std::string, std::vector<double>> figures_;
};

}  // namespace attune::bench
