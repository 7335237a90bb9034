// attune recover: lists the prepared parts of commits across databases, and finishes those that are abandoned.
#include <fmt/core.h>

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "attune/open.hpp"
#include "cli/common/project.hpp"
#include "cli/common/terminal_text.hpp"
#include "cli/program/command.hpp"
#include "core/shards/recovery.hpp"
#include "core/shards/spare_connection.hpp"
#include "core/topology/topology.hpp"

namespace attune::cli {
namespace {

struct RecoverArguments {
  std::string config;
  bool dry_run = false;
};

std::string outcome_of(detail::Recovery& recovery, ConnectionSource& database, const detail::PreparedPart& part,
                       bool dry_run) {
  using detail::Decision;
  if (dry_run || part.age < detail::abandoned_after) {
    const std::optional<Decision> decision = recovery.decision_on(part);
    const char* state =
        !decision ? "undecided" : (decision == Decision::committed ? "to be committed" : "to be rolled back");
    return fmt::format("{}{}", state, dry_run ? "" : ", and left to its writer for now");
  }
  const std::optional<Decision> decision = recovery.finish(*detail::own_connection(database), part);
  if (!decision) {
    return "finished by another";
  }
  return decision == Decision::committed ? "committed" : "rolled back";
}

Exit run_recover(const RecoverArguments& arguments) {
  const Project project = read_project(arguments.config);
  detail::Topology topology(project.model, make_settings(project.options, *project.model));
  detail::Recovery recovery;
  std::vector<std::pair<std::shared_ptr<ConnectionSource>, detail::PreparedPart>> found;
  Exit exit = Exit::success;
  const auto reporting = [&](FunctionRef<void()> step) {
    try {
      step();
    } catch (const Error& error) {
      fmt::print(stderr, "attune recover: {}\n", without_controls(error.what()));
      exit = Exit::failed;
    }
  };
  for (const auto& database : topology.known_databases()) {
    reporting([&] {
      for (detail::PreparedPart& part : recovery.look_at(database, *detail::own_connection(*database)).parts) {
        found.emplace_back(database, std::move(part));
      }
    });
  }
  for (const auto& entry : found) {
    std::string outcome = "not finished";
    reporting([&] { outcome = outcome_of(recovery, *entry.first, entry.second, arguments.dry_run); });
    fmt::print("{}: {}, prepared {} s ago: {}\n", entry.first->name(), without_controls(entry.second.name.text()),
               entry.second.age.count() / 1000, outcome);
  }
  if (found.empty() && exit == Exit::success) {
    fmt::print("No commit is unfinished.\n");
  }
  return exit;
}

}  // namespace

void declare_recover(Command& program) {
  const auto arguments = std::make_shared<RecoverArguments>();
  Command command = program.subcommand("recover", "Lists and finishes abandoned commits across databases",
                                       "attune recover --config runtime.xml");
  command.option("--config", arguments->config, "The runtime file").required().shown_as("FILE");
  command.flag("--dry-run", arguments->dry_run, "Only list them");
  command.run([arguments] { return run_recover(*arguments); });
}

}  // namespace attune::cli
