#include "bench/harness/target_chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "bench/harness/markdown.hpp"
#include "bench/harness/svg.hpp"

namespace attune::bench {
namespace {

constexpr double chart_width = 940;
constexpr double margin = 16;
constexpr double row_height = 20;
constexpr double target_x = 540;
constexpr double doubling_width = 70;
constexpr int doublings = 2;  // to each side of the target; a longer bar is cut just beyond
constexpr double figures_x = 712;

constexpr const char* grid_ink = "#d1d9e0";
constexpr const char* missed_ink = "#bc4c00";

bool is_charted(const Outcome& outcome) {
  return outcome.verdict == Verdict::met || outcome.verdict == Verdict::missed;
}

class TargetChart {
 public:
  TargetChart() {
    for (int step = -doublings; step <= doublings; ++step) {
      const std::string label =
          step == 0 ? "target" : fmt::format("{} × {}", 1 << std::abs(step), step < 0 ? "worse" : "better");
      text(target_x + step * doubling_width, label, faint_ink).append_attribute("text-anchor") = "middle";
    }
  }

  void add(const Table& table) {
    if (std::ranges::none_of(table.outcomes, is_charted)) {
      return;
    }
    top_ += row_height;
    text(margin, table.title, ink).append_attribute("font-weight") = "bold";
    top_ += row_height;
    for (const Outcome& outcome : table.outcomes) {
      if (is_charted(outcome)) {
        add(outcome);
      }
    }
    top_ -= row_height / 2;
  }

  void save(const std::filesystem::path& file) { svg_.save(chart_width, top_ + row_height + margin / 2, file); }

 private:
  void add(const Outcome& outcome) {
    const Line& line = outcome.line;
    const double value = outcome.ratio.value_or(*outcome.figure);
    const double over_target = value == *line.target ? 0 : std::log2(value / *line.target);  // a target may be 0
    const double length = std::round(std::clamp(std::abs(over_target), 0.03, doublings + 0.25) * doubling_width);
    const bool met = outcome.verdict == Verdict::met;
    for (int step = -doublings; step <= doublings; ++step) {
      svg_.box(target_x + step * doubling_width, top_, 1, row_height, step == 0 ? ink : grid_ink);
    }
    svg_.box(met ? target_x + 1 : target_x - length, top_ + 4, length, row_height - 8, met ? blue_ink : missed_ink);
    text(margin, line.work, ink);
    const std::string result = outcome.ratio ? ratio_text(outcome) : figure_text(*outcome.figure, line.measure);
    text(figures_x, fmt::format("{}; {}", result, target_text(line)), met ? faint_ink : missed_ink);
    top_ += row_height;
  }

  pugi::xml_node text(double x, const std::string& words, const char* fill) {
    return svg_.text(x, top_ + row_height - 6, words, fill);
  }

  Svg svg_{"Each result against its target"};
  double top_ = margin / 2;  // of the row being drawn
};

}  // namespace

void write_target_chart(const std::vector<Table>& tables, const std::filesystem::path& file) {
  TargetChart chart;
  for (const Table& table : tables) {
    chart.add(table);
  }
  chart.save(file);
}

}  // namespace attune::bench
