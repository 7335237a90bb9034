#include "bench/harness/markdown.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <iterator>
#include <stdexcept>

namespace attune::bench {
namespace {

using Cells = std::vector<std::string>;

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

// The first row has the headings.
std::string table_text(std::vector<Cells> rows) {
  const auto is_used = [&](std::size_t column) {
    return std::any_of(rows.begin() + 2, rows.end(), [&](const Cells& row) { return !row[column].empty(); });
  };
  if (rows.size() == 1) {
    return {};
  }
  rows.insert(rows.begin() + 1, Cells(rows.front().size(), "---"));
  std::string text = "\n";
  for (const Cells& row : rows) {
    text += "|";
    for (std::size_t column = 0; column < row.size(); ++column) {
      if (is_used(column)) {
        text += row[column].empty() ? " |" : " " + row[column] + " |";
      }
    }
    text += "\n";
  }
  return text;
}

// Every way has the same lines, one after another.
std::vector<Cells> grid_of(const Table& table) {
  std::vector<Cells> rows{{"Way"}};
  for (const Outcome& outcome : table.outcomes) {
    const Line& line = outcome.line;
    if (line.way.empty()) {
      continue;
    }
    if (line.way != rows.back().front()) {
      rows.push_back({line.way});
    }
    if (rows.size() == 2) {
      rows.front().push_back(line.work);
    }
    rows.back().push_back(outcome.figure ? figure_text(*outcome.figure, line.measure) : "FAILED");
  }
  return rows;
}

std::vector<Cells> list_of(const Table& table) {
  std::vector<Cells> rows{{"Work", table.figure_heading, table.baseline_heading, "Ratio", "Target", ""}};
  for (const Outcome& outcome : table.outcomes) {
    if (outcome.line.way.empty()) {
      rows.push_back(cells_of(outcome));
    }
  }
  return rows;
}

// None of a page that was measured otherwise.
std::vector<std::string> sections_in(const std::filesystem::path& file, const std::string& machine_line) {
  std::ifstream page(file);
  const std::string text(std::istreambuf_iterator<char>(page), {});
  std::vector<std::string> sections;
  for (std::size_t at = text.find("\n## ", text.find(machine_line)); at != std::string::npos;) {
    const std::size_t next = text.find("\n## ", at + 1);
    sections.push_back(text.substr(at, next - at));
    at = next;
  }
  return sections;
}

}  // namespace

std::string figure_text(double figure, Measure measure) {
  switch (measure) {
    case Measure::bytes:
      return in_best_unit(figure, {"bytes", "kB", "MB", "GB"});
    case Measure::percent:
      return number_text(figure) + "%";
    case Measure::rate:
    case Measure::per_second:
      return number_text(figure) + "/s";
    case Measure::count:
      return fmt::format("{:.0f}", figure);
    case Measure::average:
      return number_text(figure);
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
                     measure == Measure::time ? " time" : (more_is_better(measure) ? " throughput" : ""));
}

std::string target_text(const Line& line) {
  return line.target ? fmt::format("at {} {}", more_is_better(line.measure) ? "least" : "most", *line.target) : "";
}

std::string as_markdown(const Table& table) {
  if (table.outcomes.empty()) {
    return {};
  }
  return fmt::format("\n## {}\n{}{}", table.title, table_text(grid_of(table)), table_text(list_of(table)));
}

void write_appendix(const std::vector<Table>& tables, const std::string& machine_line,
                    const std::filesystem::path& file) {
  std::vector<std::string> sections = sections_in(file, machine_line);
  for (const Table& table : tables) {
    const auto has_its_title = [&](const std::string& section) {
      return section.starts_with("\n## " + table.title + "\n");
    };
    if (const auto earlier = std::ranges::find_if(sections, has_its_title); earlier == sections.end()) {
      sections.push_back(as_markdown(table));
    } else if (!table.outcomes.empty()) {
      *earlier = as_markdown(table);
    }
  }
  std::ofstream page(file);
  page
      << "# Benchmark results\n\nThis page is generated by `scripts/bench --appendix`. Each section is from one run of "
         "its part.\n\n"
      << machine_line;
  for (const std::string& section : sections) {
    page << section;
  }
  if (!page.flush()) {
    throw std::runtime_error("cannot write the appendix to " + file.string());
  }
}

}  // namespace attune::bench
