#include <fmt/core.h>

#include <cstdio>
#include <optional>
#include <set>
#include <utility>

#include "attune/open.hpp"
#include "attune/parse_filter.hpp"
#include "cli/commands/watch/lines.hpp"
#include "cli/common/arguments.hpp"
#include "cli/common/project.hpp"
#include "cli/common/stop_signals.hpp"
#include "cli/program/command.hpp"

namespace attune::cli {
namespace {

struct WatchArguments {
  std::string config;
  std::vector<std::string> classes;
  std::optional<std::string> filter;
  std::optional<std::string> order;
  std::optional<std::string> limit;
  bool all_sources = false;
  std::string format = "text";
  std::int64_t count = 0;

  bool name_a_query() const { return filter || order || limit || all_sources; }
  LineFormat line_format() const { return format == "json" ? LineFormat::json : LineFormat::text; }
};

// Has the program stop after `most` lines, unless that is 0, or once nobody reads them.
class LinePrinter {
 public:
  explicit LinePrinter(std::int64_t most) : most_(most) {}

  void print(const std::string& line) {
    if (most_ != 0 && printed_ == most_) {
      return;
    }
    if (std::fputs((line + "\n").c_str(), stdout) < 0 || std::fflush(stdout) != 0 || ++printed_ == most_) {
      StopSignals::request_stop();
    }
  }

 private:
  std::int64_t most_;
  std::int64_t printed_ = 0;
};

Subscription watch_keys(Database& database, const WatchArguments& arguments, std::set<const Class*> wanted) {
  return database.subscribe([wanted = std::move(wanted), format = arguments.line_format(),
                             printer = LinePrinter(arguments.count)](const ChangeEvent& event) mutable {
    if (wanted.empty() || wanted.contains(event.mapped)) {
      printer.print(line_for(event, format));
    }
  });
}

Query watched_query(const Model& model, const WatchArguments& arguments) {
  if (arguments.classes.size() != 1) {
    throw BadUsage("--where, --order, --limit and --all-sources go with exactly one class");
  }
  const Class& mapped = class_of_argument(model, arguments.classes.front());
  return from_arguments([&] {
    return Query{.mapped = &mapped,
                 .filter = parse_filter(model, mapped, arguments.filter.value_or("")),
                 .order = parse_order(model, mapped, arguments.order.value_or("")),
                 .limit = row_count("--limit", arguments.limit),
                 .all_sources = arguments.all_sources};
  });
}

Subscription watch_result(Database& database, const WatchArguments& arguments, const Query& query) {
  return database.subscribe(
      query, [&model = database.model(), mapped = query.mapped, format = arguments.line_format(),
              printer = LinePrinter(arguments.count), had_failed = false](const LiveUpdate<Rows>& update) mutable {
        if (std::exchange(had_failed, !update.failure.empty()) != !update.failure.empty()) {
          fmt::print(stderr, "attune: {}{}\n",
                     had_failed ? "the result may be out of date: " : "the result is up to date again", update.failure);
        }
        for (const std::string& line : lines_for(model, *mapped, update, format)) {
          printer.print(line);
        }
      });
}

Exit watch_changes(const WatchArguments& arguments) {
  if (arguments.count < 0) {
    throw BadUsage("--count cannot be negative");
  }
  const StopSignals signals;
  const Project project = read_project(arguments.config);
  if (project.options.mode == Mode::local) {
    throw BadUsage(arguments.config + " says mode local, which has no change log to watch");
  }
  std::set<const Class*> wanted;
  for (const std::string& name : arguments.classes) {
    const auto family = project.model->with_descendants(class_of_argument(*project.model, name));
    wanted.insert(family.begin(), family.end());
  }
  const auto query = arguments.name_a_query() ? std::optional(watched_query(*project.model, arguments)) : std::nullopt;
  Settings settings = make_settings(project.options, *project.model);
  for (ClassSettings& each : settings.classes) {  // one result is not worth loading a table for
    each.options.cache = each.options.cache == CacheType::full ? CacheType::partial : each.options.cache;
    each.options.load_filter = {};
  }
  Database database(project.model, std::move(settings));
  const Subscription subscription =
      query ? watch_result(database, arguments, *query) : watch_keys(database, arguments, std::move(wanted));
  fmt::print(stderr, "attune: watching\n");
  signals.wait();
  return Exit::success;
}

}  // namespace

void declare_watch(Command& program) {
  const auto arguments = std::make_shared<WatchArguments>();
  Command command = program.subcommand(
      "watch", "Prints each changed key, or how a query's result changes, whoever wrote",
      R"(attune watch --config runtime.xml Account --where "balance > 0" --order "balance desc" --limit 5)");
  command.option("--config", arguments->config, "The runtime file").required().shown_as("FILE");
  command.option("CLASS", arguments->classes, "Only these classes and their subclasses");
  command.option("--where", arguments->filter, "Watch the rows of one class that meet this filter").shown_as("FILTER");
  command.option("--order", arguments->order, "Watch them in this order").shown_as("ORDER");
  command.option("--limit", arguments->limit, "Watch only this many of them").shown_as("ROWS");
  command.flag("--all-sources", arguments->all_sources, "Watch them in every shard, unless the filter names sources");
  command.option("--format", arguments->format, "How to print each line").one_of({"text", "json"});
  command.option("--count", arguments->count, "Stop after this many lines").shown_as("COUNT");
  command.run([arguments] { return watch_changes(*arguments); });
}

}  // namespace attune::cli
