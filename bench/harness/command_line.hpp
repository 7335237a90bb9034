// The options of attune-bench.
#pragma once

#include <string>
#include <variant>
#include <vector>

namespace attune::bench {

struct RunOptions {
  std::vector<std::string> parts;  // with none, all
  int rows = 1'000'000;
  int rounds = 0;  // 0 leaves it to each part
  bool check = false;
  bool lists_only = false;  // Google Benchmark will name the benchmarks, and run none
  std::string application_chart_file;
  std::string target_chart_file;
  std::string appendix_file;
  std::vector<std::string> worker_arguments;  // make this a process of an application benchmark
  std::string report_changes_of;              // makes this the other process of the visibility benchmark
};

// Also hands Google Benchmark its own options. Gives an exit status instead once it has printed help or an error.
std::variant<RunOptions, int> read_command_line(int argc, char** argv, const std::vector<std::string>& part_names);

}  // namespace attune::bench
