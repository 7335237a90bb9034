// attune move: takes a source or a bucket to another database while it is in use.
#include <absl/strings/numbers.h>
#include <fmt/core.h>

#include <array>
#include <cstdio>
#include <memory>
#include <optional>
#include <string>

#include "attune/open.hpp"
#include "cli/common/data_commands.hpp"
#include "cli/common/project.hpp"
#include "cli/common/terminal_text.hpp"
#include "cli/program/command.hpp"
#include "config/runtime/move_units.hpp"
#include "core/moving/mover.hpp"
#include "core/shards/move_records.hpp"
#include "core/topology/names.hpp"

namespace attune::cli {
namespace {

struct MoveArguments {
  std::string config;
  std::optional<std::string> source;
  std::optional<std::string> bucket;
  std::string to;
  bool dry_run = false;
  bool clean_up = false;
  bool roll_back = false;
};

void print_preview(const detail::MovePreview& preview) {
  for (const detail::MovePreview::Table& table : preview.tables) {
    fmt::print("  {}: {} rows{}\n", without_controls(to_text(table.name)), table.rows,
               table.is_created ? ", into a new table" : "");
  }
  for (const TableName& table : preview.left_behind) {
    fmt::print("  {} stays, since no sharded class maps it\n", without_controls(to_text(table)));
  }
}

void print_progress(ProgressLine& line, const detail::MoveProgress& progress) {
  constexpr std::array steps{"Preparing the destination",
                             "Logging changes",
                             "Waiting for readers to hear of it",
                             "Copying",
                             "Catching up",
                             "Comparing",
                             "Switching",
                             "Waiting for readers to follow",
                             "Deleting the old rows",
                             "Deleting the copy",
                             "Releasing the origin"};
  constexpr std::uint64_t width = 30;
  if (progress.total == 0) {
    line.clear();
    fmt::print("{}\n", steps.at(static_cast<std::size_t>(progress.step)));
    std::fflush(stdout);
  } else {
    line.show(fmt::format("[{:<{}}] {} of {} rows", std::string(width * progress.rows / progress.total, '#'), width,
                          progress.rows, progress.total));
  }
}

Exit run_move(const MoveArguments& arguments) {
  using Goal = detail::MoveMachine::Goal;
  std::size_t bucket = 0;
  if (arguments.source.has_value() == arguments.bucket.has_value() ||
      !absl::SimpleAtoi(arguments.bucket.value_or("0"), &bucket)) {
    throw BadUsage("give either --source, or --bucket with a number from 0");
  }
  if (arguments.roll_back && (arguments.clean_up || arguments.dry_run)) {
    throw BadUsage("--roll-back goes with neither --clean-up nor --dry-run");
  }
  const Project project = read_project(arguments.config);
  detail::Topology topology(project.model, make_settings(project.options, *project.model));
  follow_moves(topology);
  const std::vector<detail::MoveUnit> units = detail::move_units(topology, {arguments.source, bucket, arguments.to});
  const Goal when_moving = arguments.clean_up ? Goal::move_and_clean_up : Goal::move;
  for (const detail::MoveUnit& unit : units) {
    detail::Mover mover(topology, unit);
    fmt::print("From {} to {}\n", unit.from.database->name(), unit.to.database->name());
    if (arguments.dry_run) {
      print_preview(mover.preview());
      continue;
    }
    ProgressLine line;
    const bool has_moved = mover.run(arguments.roll_back ? Goal::roll_back : when_moving,
                                     [&](const detail::MoveProgress& progress) { print_progress(line, progress); });
    if (has_moved && arguments.roll_back) {
      throw Invalid("the move has switched, so it cannot be rolled back: clean it up, and move back");
    }
    print_preview({.left_behind = has_moved ? mover.left_behind() : std::vector<TableName>()});
    fmt::print("{}\n", !has_moved ? "Rolled back."
                                  : (arguments.clean_up ? "Moved, and cleaned up."
                                                        : "Moved. The old rows stay until --clean-up."));
  }
  if (units.empty()) {
    fmt::print("It is there already.\n");
  }
  return Exit::success;
}

}  // namespace

void declare_move(Command& program) {
  const auto arguments = std::make_shared<MoveArguments>();
  Command command = program.subcommand("move", "Takes a source or a bucket to another database while it is in use",
                                       "attune move --config runtime.xml --source acme --to postgresql://app@db2/shop");
  command.option("--config", arguments->config, "The runtime file").required().shown_as("FILE");
  command.option("--source", arguments->source, "One that is in a column, or has tables of its own").shown_as("SOURCE");
  command.option("--bucket", arguments->bucket, "Or a bucket with tables of its own, counted from 0")
      .shown_as("NUMBER");
  command.option("--to", arguments->to, "A database that the runtime file names").required().shown_as("URL");
  command.flag("--dry-run", arguments->dry_run, "Only say what would move");
  command.flag("--clean-up", arguments->clean_up, "Delete the old rows once it has moved");
  command.flag("--roll-back", arguments->roll_back, "Undo a move that has not yet switched");
  command.run([arguments] { return run_move(*arguments); });
}

}  // namespace attune::cli
