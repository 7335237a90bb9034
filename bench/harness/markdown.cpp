#include "bench/harness/markdown.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace attune::bench {
namespace {

using Cells = std::array<std::string, 6>;

// About three digits, or all of a whole part with its thousands marked.
std::string number_text(double number) {
  if (number > 0 && number < 0.1) {
    return fmt::format("{:.3f}", number);
  }
  std::string text = fmt::format("{:.{}f}", number, number < 9.995 ? 2 : (number < 99.95 ? 1 : 0));
  for (std::size_t end = number < 100 ? 0 : text.size(); end > 3; end -= 3) {
    text.insert(end - 3, 1, ',');
  }
  return text;
}

std::string in_best_unit(double number, const std::array<std::string_view, 4>& units_by_thousands) {
  std::size_t unit = 0;
  for (; number >= 999.5 && unit + 1 < units_by_thousands.size(); ++unit) {
    number /= 1000;
  }
  return fmt::format("{} {}", number_text(number), units_by_thousands[unit]);
}

Cells cells_of(const Outcome& outcome) {
  constexpr std::array verdicts{"", "met", "missed", "no baseline", "not installed", "FAILED"};
  const auto text = [&](std::optional<double> figure) {
    return figure ? figure_text(*figure, outcome.line.measure) : "";
  };
  return {outcome.line.work,   text(outcome.figure),      text(outcome.baseline),
          ratio_text(outcome), target_text(outcome.line), verdicts.at(static_cast<std::size_t>(outcome.verdict))};
}

}  // namespace

std::string figure_text(double figure, Measure measure) {
  switch (measure) {
    case Measure::bytes:
      return in_best_unit(figure, {"bytes", "kB", "MB", "GB"});
    case Measure::percent:
      return number_text(figure) + "%";
    case Measure::per_second:
      return number_text(figure) + "/s";
    case Measure::count:
      return fmt::format("{:.0f}", figure);
    default:
      return in_best_unit(figure, {"ns", "µs", "ms", "s"});
  }
}

std::string ratio_text(const Outcome& outcome) {
  if (!outcome.ratio || !std::isfinite(*outcome.ratio)) {
    return {};
  }
  const Measure measure = outcome.line.measure;
  return fmt::format("{} ×{}", number_text(*outcome.ratio),
                     measure == Measure::time ? " time" : (measure == Measure::throughput ? " throughput" : ""));
}

std::string target_text(const Line& line) {
  return line.target ? fmt::format("at {} {}", line.measure == Measure::throughput ? "least" : "most", *line.target)
                     : "";
}

std::string as_markdown(const Table& table) {
  std::vector<Cells> rows(table.outcomes.size());
  std::ranges::transform(table.outcomes, rows.begin(), cells_of);
  const auto row_text = [&](const Cells& cells) {
    std::string text = "|";
    for (std::size_t column = 0; const std::string& cell : cells) {
      if (std::ranges::any_of(rows, [&](const Cells& row) { return !row[column].empty(); })) {
        text += cell.empty() ? " |" : " " + cell + " |";
      }
      ++column;
    }
    return text + "\n";
  };
  Cells rule;
  rule.fill("---");
  std::string text = "### " + table.title + "\n\n" +
                     row_text({"Work", table.figure_heading, table.baseline_heading, "Ratio", "Target", ""}) +
                     row_text(rule);
  for (const Cells& row : rows) {
    text += row_text(row);
  }
  return text;
}

}  // namespace attune::bench
