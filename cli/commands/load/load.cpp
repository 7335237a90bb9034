#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "cli/common/arguments.hpp"
#include "cli/common/data_commands.hpp"
#include "cli/common/project.hpp"
#include "cli/program/command.hpp"

namespace attune::cli {
namespace {

struct LoadArguments {
  std::string config;
  std::vector<std::string> files;
  std::optional<std::string> source;
  std::string class_name;
  std::string format;
  std::string date_order;
  std::string fractions;
  std::string decimal_mark;
  std::string skipped_columns;
  bool merge = false;
  std::optional<std::string> as_of;
  LoadOptions options;
};

// Each of these options has an unknown, a first and a second value.
template <class Choice>
Choice chosen(const std::string& given, std::string_view first) {
  return static_cast<Choice>(given.empty() ? 0 : given == first ? 1 : 2);
}

std::string describe(const LoadProgress& progress) {
  if (progress.rows_written > 0) {
    return fmt::format("Writing: {} of {} rows", progress.rows_written, progress.rows_read);
  }
  const bool sized = progress.bytes_read <= progress.bytes_total && progress.bytes_total > 0;
  return fmt::format("Reading: {} rows{}", progress.rows_read,
                     sized ? fmt::format(", {}%", progress.bytes_read * 100 / progress.bytes_total) : "");
}

Exit run_load(const LoadArguments& arguments) {
  if (arguments.as_of && !arguments.merge) {
    throw BadUsage("--as-of goes with --merge");
  }
  const std::optional<Timestamp> business_date = from_arguments([&] {
    return arguments.as_of ? std::optional(parse_value(Type::timestamp, *arguments.as_of).get<Timestamp>())
                           : std::nullopt;
  });
  std::vector<DataFile> files;
  files.reserve(arguments.files.size());
  for (const std::string& path : arguments.files) {
    files.push_back(
        {.path = path == "-" ? "/dev/stdin" : path,
         .source = arguments.source ? Value(*arguments.source) : Value(),
         .class_name = arguments.class_name,
         .format = arguments.format.empty() ? std::nullopt : std::optional(data_format_named(arguments.format))});
  }
  ProgressLine line;
  LoadOptions options = arguments.options;
  options.date_order = chosen<LoadOptions::DateOrder>(arguments.date_order, "dmy");
  options.fractions = chosen<LoadOptions::Fractions>(arguments.fractions, "decimal");
  options.decimal_mark = chosen<LoadOptions::DecimalMark>(arguments.decimal_mark, "point");
  options.skipped_columns = absl::StrSplit(arguments.skipped_columns, ',', absl::SkipEmpty());
  options.progress = [&](const LoadProgress& progress) { line.show(describe(progress)); };
  options.warn = [&](const Problem& warning) {
    line.clear();
    std::cerr << to_text(warning.location) << ": warning: " << warning.message << '\n';
  };
  Database database = open_uncached(read_project(arguments.config));
  if (arguments.merge) {
    const MergeCounts counts = merge_data(database, files, options, business_date);
    line.clear();
    std::cout << fmt::format("{} added, {} changed, {} ended, {} the same.\n", counts.added, counts.changed,
                             counts.ended, counts.same);
    return Exit::success;
  }
  const std::uint64_t rows = load_data(database, files, options);
  line.clear();
  std::cerr << fmt::format("Loaded {} row{}.\n", rows, rows == 1 ? "" : "s");
  return Exit::success;
}

}  // namespace

void declare_load(Command& program) {
  const auto arguments = std::make_shared<LoadArguments>();
  Command load = program.subcommand("load", "Writes the rows of data files into their tables, all or nothing",
                                    "attune load --config runtime.xml TestData.txt Account.csv");
  load.option("--config", arguments->config, "The runtime file").required().shown_as("FILE");
  load.option("DATA", arguments->files, "Test-data text, CSV or JSON Lines; - is standard input")
      .required()
      .shown_as("FILE");
  load.flag("--merge", arguments->merge, "Make each table equal to its file by key, writing only the differences");
  load.option("--as-of", arguments->as_of, "With --merge, the business date of rows that are given without periods")
      .shown_as("DATE");
  load.option("--source", arguments->source, "The source of the rows of sharded classes").shown_as("SOURCE");
  load.option("--format", arguments->format, "Instead of going by each file's extension").one_of(data_format_names());
  load.option("--class", arguments->class_name, "The class of CSV or JSON Lines that are not named after it")
      .shown_as("CLASS");
  load.option("--encoding", arguments->options.encoding,
              "Of files that neither mark nor declare theirs; UTF-8 otherwise");
  load.option("--date-order", arguments->date_order, "How to read 01/02/2024").one_of({"dmy", "mdy"});
  load.option("--decimal-mark", arguments->decimal_mark, "How to read 1,234 and 1.234 in CSV")
      .one_of({"point", "comma"});
  load.option("--fractions", arguments->fractions, "How to read 12:00:00.5 in test-data text")
      .one_of({"decimal", "milliseconds"});
  load.option("--skip-column", arguments->skipped_columns, "Columns to leave out, separated by commas");
  load.flag("--fill-short-rows", arguments->options.fill_short_rows, "Take missing values as null, or as zero");
  load.flag("--raw", arguments->options.raw, "Keep an apostrophe that a CSV field has before =, +, - or @");
  load.run([arguments] { return run_load(*arguments); });
}

}  // namespace attune::cli
