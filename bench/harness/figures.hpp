// What the benchmarks of one part measured, over all rounds.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace attune::bench {

// Under a benchmark's name are the nanoseconds for one step of one thread, and under "name:counter" its counters.
struct Figures {
  std::map<std::string, std::vector<double>> rounds;
  std::set<std::string> failed_benchmarks;
  bool filtered = false;  // some benchmarks were left out on purpose

  std::optional<double> median(const std::string& figure) const {
    const auto found = rounds.find(figure);
    if (found == rounds.end()) {
      return std::nullopt;
    }
    std::vector<double> values = found->second;
    std::ranges::sort(values);
    return values[values.size() / 2];
  }

  std::optional<double> highest(const std::string& figure) const {
    const auto found = rounds.find(figure);
    return found == rounds.end() ? std::nullopt : std::optional(std::ranges::max(found->second));
  }

  // Its benchmark failed in some round, or should have given the figure and did not.
  bool failed(const std::string& figure) const {
    return failed_benchmarks.contains(figure.substr(0, figure.find(':'))) || (!filtered && !rounds.contains(figure));
  }
};

}  // namespace attune::bench
