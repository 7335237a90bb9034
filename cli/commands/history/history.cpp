#include <fmt/core.h>

#include <fstream>
#include <iostream>
#include <memory>
#include <optional>

#include "attune/parse_filter.hpp"
#include "cli/commands/history/picture.hpp"
#include "cli/common/arguments.hpp"
#include "cli/common/formats.hpp"
#include "cli/common/project.hpp"
#include "cli/program/command.hpp"

namespace attune::cli {
namespace {

struct HistoryArguments {
  std::string config;
  std::string class_name;
  std::string filter;
  std::optional<std::string> svg;
};

Query versions_query(const Model& model, const HistoryArguments& arguments) {
  const Class& mapped = class_of_argument(model, arguments.class_name);
  Query query{.mapped = &mapped,
              .filter = from_arguments([&] { return parse_filter(model, mapped, arguments.filter); }),
              .dates = all_versions()};
  if (!mapped.is_dated()) {
    throw BadUsage(mapped.name + " has no as-of attribute, so it keeps no history");
  }
  for (const std::size_t index : mapped.identity) {
    query.order.push_back({expr::attribute(index)});
  }
  for (const Axis* axis : {mapped.processing_axis(), mapped.business_axis()}) {
    if (axis != nullptr) {
      query.order.push_back({expr::attribute(axis->from)});
    }
  }
  return query;
}

void write_picture(Database& database, const RowList& rows, const std::string& path) {
  const std::string svg = draw_history(database, rows);
  std::ofstream file(path, std::ios::binary);
  if (!(file << svg).flush()) {
    throw BadFile({{{path}, "cannot write the file"}});
  }
}

Exit show_history(const HistoryArguments& arguments) {
  Database database = open_uncached(read_project(arguments.config));
  Query query = versions_query(database.model(), arguments);
  query.unfiltered = true;
  Query probe = query;
  probe.limit = arguments.svg ? most_drawn_versions + 1 : 1;
  const RowList rows = database.list_rows(probe).list;
  if (rows.empty()) {
    throw NotFound(fmt::format("no version of {} matches the filter", query.mapped->name));
  }
  if (rows.size() > most_drawn_versions) {
    throw Invalid(fmt::format("a picture takes at most {} versions: narrow the filter", most_drawn_versions));
  }
  if (arguments.svg) {
    write_picture(database, rows, *arguments.svg);
  }
  print_table({database.model(), *query.mapped, *database.stream_rows(query), std::cout});
  return Exit::success;
}

}  // namespace

void declare_history(Command& program) {
  auto arguments = std::make_shared<HistoryArguments>();
  Command command = program.subcommand("history", "Prints every version of a dated object, and draws them",
                                       "attune history --config runtime.xml Account 'id = 1' --svg account.svg");
  command.option("--config", arguments->config, "The runtime file").required().shown_as("FILE");
  command.option("CLASS", arguments->class_name, "A class with as-of attributes").required();
  command.option("FILTER", arguments->filter, "Which objects, such as 'id = 1'").required();
  command.option("--svg", arguments->svg, "Also draw the versions: business time across, processing time up")
      .shown_as("FILE");
  command.run([arguments] { return show_history(*arguments); });
}

}  // namespace attune::cli
