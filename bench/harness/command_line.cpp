#include "bench/harness/command_line.hpp"

#include <CLI/CLI.hpp>
#include <benchmark/benchmark.h>

#include <filesystem>

namespace attune::bench {
namespace {

std::string complaint_about_folder(const std::string& file) {
  const std::filesystem::path folder = std::filesystem::absolute(file).parent_path();
  return std::filesystem::is_directory(folder) ? "" : "there is no folder " + folder.string();
}

void add_options(CLI::App& app, RunOptions& options, const std::vector<std::string>& part_names) {
  app.add_option("--part", options.parts, "Run only these parts")->delimiter(',')->check(CLI::IsMember(part_names));
  app.add_option("--rows", options.rows,
                 "Rows of ACCOUNT; fewer also shrink the applications. The targets are meant for the default")
      ->check(CLI::Range(10'000, 100'000'000))
      ->capture_default_str();
  app.add_option("--rounds", options.rounds, "Take the median of this many rounds in every part")
      ->check(CLI::Range(1, 1000));
  app.add_flag("--check", options.check, "Exit with the status 1 if a target is missed");
  const auto add_output = [&](const char* name, std::string& file, const char* description) {
    app.add_option(name, file, description)->type_name("FILE")->check(complaint_about_folder);
  };
  add_output("--application-chart", options.application_chart_file, "Draw the applications' requests a second, as SVG");
  add_output("--chart", options.target_chart_file, "Draw the results against their targets, as SVG");
  add_output("--appendix", options.appendix_file,
             "Write the tables to a Markdown page, which keeps those of other parts");
  app.add_option("--work-for", options.worker_arguments)->group("");
  app.add_option("--report-changes", options.report_changes_of)->group("");
  app.footer(
      "Google Benchmark's options apply too, such as --benchmark_filter=PATTERN and --benchmark_list_tests.\n"
      "A benchmark that fails gives the status 2.\n\n"
      "Example: scripts/bench --part main --benchmark_filter=hot --check");
}

}  // namespace

std::variant<RunOptions, int> read_command_line(int argc, char** argv, const std::vector<std::string>& part_names) {
  RunOptions options;
  CLI::App app("Measures Attune against baselines, and prints tables in Markdown.", "scripts/bench");
  add_options(app, options, part_names);
  try {
    app.allow_extras()->parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  std::vector<std::string> others = app.remaining();
  std::vector<char*> words{argv[0]};
  for (std::string& word : others) {
    words.push_back(word.data());
    options.lists_only =
        options.lists_only || word == "--benchmark_list_tests" || word == "--benchmark_list_tests=true";
  }
  int count = static_cast<int>(words.size());
  words.push_back(nullptr);
  benchmark::Initialize(&count, words.data());
  if (benchmark::ReportUnrecognizedArguments(count, words.data())) {
    return 2;
  }
  return options;
}

}  // namespace attune::bench
