#include "attune/init.hpp"

#include <fmt/core.h>

#include <memory>

#include "attune/open.hpp"
#include "cli/common/project.hpp"
#include "cli/program/command.hpp"

namespace attune::cli {
namespace {

struct InitArguments {
  std::string config;
  bool print = false;
  bool no_foreign_keys = false;
  InitOptions options;
};

Exit run_init(InitArguments& arguments) {
  const Project project = read_project(arguments.config);
  arguments.options.foreign_keys = !arguments.no_foreign_keys;
  if (arguments.print) {
    fmt::print("{}", init_script(project.model, make_settings(project.options, *project.model), arguments.options));
  } else {
    init(project.options, project.model, arguments.options);
    if (project.options.mode != Mode::local && !arguments.options.remove_capture) {
      fmt::print(
          "Change capture is in place. It bears on backups (pg_dump), restores, migrations and fail-over: see "
          "operations.md in the manual.\n");
    }
  }
  return Exit::success;
}

}  // namespace

void declare_init(Command& program) {
  const auto arguments = std::make_shared<InitArguments>();
  Command command = program.subcommand("init", "Creates the missing tables and change capture in every database",
                                       "attune init --config runtime.xml");
  command.option("--config", arguments->config, "The runtime file").required().shown_as("FILE");
  command.flag("--print", arguments->print, "Only show the SQL");
  command.flag("--no-foreign-keys", arguments->no_foreign_keys, "Give new tables no foreign keys");
  command.flag("--change-coherence", arguments->options.change_coherence,
               "Replace the stored mode and lease with the file's, after the old leases have run out");
  command.flag("--remove-capture", arguments->options.remove_capture,
               "Take out the triggers, the log and its settings, and create nothing");
  command.run([arguments] { return run_init(*arguments); });
}

}  // namespace attune::cli
