#include <fmt/core.h>

#include <cstdio>
#include <memory>
#include <optional>

#include "attune/open.hpp"
#include "cli/commands/exec/requests.hpp"
#include "cli/common/project.hpp"
#include "cli/program/command.hpp"

namespace attune::cli {
namespace {

constexpr std::size_t longest_request = std::size_t{64} << 20U;

// Keeps one byte more than a request may have, and passes over the rest of such a line.
std::optional<std::string> read_request_line() {
  std::string line;
  int byte = 0;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): only this thread reads, and a lock for each byte costs more than parsing it
  while ((byte = getchar_unlocked()) != EOF && byte != '\n') {
    if (line.size() <= longest_request) {
      line += static_cast<char>(byte);
    }
  }
  return byte == EOF && line.empty() ? std::nullopt : std::optional(std::move(line));
}

Exit serve_requests(const std::string& config) {
  const Project project = read_project(config);
  Database database = open(project.options, project.model);
  while (const auto line = read_request_line()) {
    const std::string answer =
        line->size() > longest_request
            ? failure_answer("invalid", fmt::format("a request may have at most {} MiB", longest_request >> 20U))
            : answer_request(database, *line);
    if (std::puts(answer.c_str()) == EOF || std::fflush(stdout) == EOF) {
      throw Error("cannot write an answer to standard output");
    }
  }
  return Exit::success;
}

}  // namespace

void declare_exec(Command& program) {
  auto config = std::make_shared<std::string>();
  Command command = program.subcommand(
      "exec", "Runs a cached client, which answers a JSON request on each line",
      R"(echo '{"op":"find","class":"Account","where":"id = 7"}' | attune exec --config runtime.xml)");
  command.option("--config", *config, "The runtime file").required().shown_as("FILE");
  command.run([config] { return serve_requests(*config); });
}

}  // namespace attune::cli
