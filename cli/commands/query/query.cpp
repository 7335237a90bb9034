#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <unistd.h>

#include <iostream>
#include <memory>
#include <optional>
#include <string>

#include "attune/parse_filter.hpp"
#include "cli/common/arguments.hpp"
#include "cli/common/formats.hpp"
#include "cli/common/project.hpp"
#include "cli/common/terminal_text.hpp"
#include "cli/program/command.hpp"

namespace attune::cli {
namespace {

struct QueryArguments {
  std::string config;
  std::string class_name;
  std::string filter;
  std::string order;
  std::string format = "table";
  std::optional<std::string> limit;
  std::optional<std::string> offset;
  bool all_sources = false;
  bool unfiltered = false;
  bool explain = false;
  bool raw = false;
};

Query query_of(const Model& model, const QueryArguments& arguments) {
  const Class& mapped = class_of_argument(model, arguments.class_name);
  return from_arguments([&] {
    return Query{.mapped = &mapped,
                 .filter = parse_filter(model, mapped, arguments.filter),
                 .order = parse_order(model, mapped, arguments.order),
                 .limit = row_count("--limit", arguments.limit),
                 .offset = row_count("--offset", arguments.offset).value_or(0),
                 .all_sources = arguments.all_sources,
                 .unfiltered = arguments.unfiltered};
  });
}

std::string printable_lines(const std::string& text) {
  return absl::StrJoin(absl::StrSplit(text, '\n'), "\n",
                       [](std::string* out, absl::string_view line) { *out += without_controls(std::string(line)); });
}

Exit run_query(const QueryArguments& arguments) {
  if (arguments.raw && arguments.format != "csv") {
    throw BadUsage("--raw goes with --format csv");
  }
  const Project project = read_project(arguments.config);
  const Query query = query_of(*project.model, arguments);
  if (arguments.explain) {
    std::cout << printable_lines(to_text(open_without_loading(project).explain(query)));
    return Exit::success;
  }
  Database database = open_uncached(project);
  const std::unique_ptr<RowCursor> rows = database.stream_rows(query);
  const Listing listing{*project.model, *query.mapped, *rows, std::cout};
  if (arguments.format == "table") {
    print_table(listing);
  } else if (arguments.format == "json") {
    print_json(listing);
  } else {
    print_csv(listing, arguments.raw ? CsvWriter::Style::raw : CsvWriter::Style::spreadsheet_safe,
              isatty(STDOUT_FILENO) != 0);
  }
  if (!std::cout.flush()) {
    throw Error("the rows could not be written to standard output");
  }
  return Exit::success;
}

}  // namespace

void declare_query(Command& program) {
  const auto arguments = std::make_shared<QueryArguments>();
  Command command = program.subcommand(
      "query", "Prints the rows of a class that meet a filter",
      R"(attune query --config runtime.xml Customer "country = 'UK' and accounts.balance > 1000" --order lastName)");
  command.option("--config", arguments->config, "The runtime file").required().shown_as("FILE");
  command.option("CLASS", arguments->class_name, "The class, by its bare or full name").required();
  command.option("FILTER", arguments->filter, "Which rows; all of them if left out");
  command.option("--order", arguments->order, R"(What to sort by, as in "balance desc, customer.lastName")")
      .shown_as("ORDER");
  command.option("--limit", arguments->limit, "Print at most this many rows").shown_as("ROWS");
  command.option("--offset", arguments->offset, "Skip this many rows first").shown_as("ROWS");
  command.flag("--all-sources", arguments->all_sources, "Ask every shard, unless the filter names sources");
  command.flag("--unfiltered", arguments->unfiltered, "Lift the mappings' default filters");
  command.flag("--explain", arguments->explain, "Print the SQL and what the cache would do, in place of the rows");
  command.option("--format", arguments->format, "How to print the rows; a table by default")
      .one_of({"table", "json", "csv"});
  command.flag("--raw", arguments->raw, "In CSV, do not guard text that a spreadsheet would run as a formula");
  command.run([arguments] { return run_query(*arguments); });
}

}  // namespace attune::cli
