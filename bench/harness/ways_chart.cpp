#include "bench/harness/ways_chart.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <stdexcept>

#include "bench/harness/markdown.hpp"
#include "bench/harness/svg.hpp"

namespace attune::bench {
namespace {

constexpr double panel_width = 400;
constexpr double panel_margin = 16;
constexpr double label_width = 104;
constexpr double longest_bar = 200;
constexpr double bar_height = 16;
constexpr double bar_spacing = 24;
constexpr double first_bar_top = 42;
constexpr const char* baseline_ink = "#8c959f";

std::vector<Outcome> rates_in(const Table& table) {
  std::vector<Outcome> rates;
  std::ranges::copy_if(table.outcomes, std::back_inserter(rates), [](const Outcome& outcome) {
    return !outcome.line.way.empty() && outcome.line.measure == Measure::rate && outcome.figure;
  });
  return rates;
}

// Each panel has a linear scale of its own, from 0. Gives its height.
double draw_panel(Svg& svg, double left, const std::string& title, const std::vector<Outcome>& rates) {
  svg.text(left, 28, title + ": requests a second", ink).append_attribute("font-weight") = "bold";
  const double highest = *std::ranges::max(rates, {}, &Outcome::figure).figure;
  double top = first_bar_top;
  for (const Outcome& rate : rates) {
    const double length = std::ceil(*rate.figure / highest * longest_bar);
    const double baseline = top + bar_height - 3;
    svg.text(left, baseline, rate.line.way, ink);
    svg.box(left + label_width, top, length, bar_height, rate.line.way.starts_with("Attune") ? blue_ink : baseline_ink);
    svg.text(left + label_width + length + 6, baseline, figure_text(*rate.figure, Measure::average), faint_ink);
    top += bar_spacing;
  }
  return top + panel_margin / 2;
}

}  // namespace

void write_ways_chart(const std::vector<Table>& tables, const std::filesystem::path& file) {
  Svg svg("Requests a second, for each way of reaching the data");
  double width = 0;
  double height = 0;
  for (const Table& table : tables) {
    if (const std::vector<Outcome> rates = rates_in(table); !rates.empty()) {
      height = std::max(height, draw_panel(svg, width + panel_margin, table.title, rates));
      width += panel_width;
    }
  }
  if (width == 0) {
    throw std::runtime_error("There is nothing for --chart to draw: it needs the part site or tatp.");
  }
  svg.save(width, height, file);
}

}  // namespace attune::bench
