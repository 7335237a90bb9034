#include "attune/validate.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <memory>

#include "attune/open.hpp"
#include "cli/commands/validate/mapping_edits.hpp"
#include "cli/commands/validate/reports.hpp"
#include "cli/common/arguments.hpp"
#include "cli/common/project.hpp"
#include "cli/program/command.hpp"
#include "core/schema/single_database.hpp"

namespace attune::cli {
namespace {

struct ValidateArguments {
  std::vector<std::string> checks;
  std::string config;
  std::vector<std::string> models;
  std::string url;
  std::string format = "text";
  bool strict = false;
  bool fix_mapping = false;
  bool fix_sql = false;
};

std::vector<Check> chosen_checks(const std::vector<std::string>& names) {
  std::vector<Check> checks{Check::table,   Check::index,    Check::nullable, Check::maxlength,
                            Check::capture, Check::temporal, Check::data};
  std::erase_if(checks, [&](Check check) {
    return std::ranges::none_of(names,
                                [&](const std::string& name) { return name == "all" || name == to_text(check); });
  });
  return checks;
}

Validation validate_files(const ValidateArguments& arguments, const std::vector<Check>& checks) {
  if (!arguments.config.empty()) {
    const Project project = read_project(arguments.config);
    return validate(project.model, make_settings(project.options, *project.model), {.checks = checks});
  }
  const std::shared_ptr<const Model> model = read_class_lists(arguments.models).model;
  Validation result = validate(
      model,
      detail::single_database_settings(*model, dialect_of_argument(arguments.url), arguments.url, {.read_only = true}),
      {.checks = checks, .compare_coherence = false});
  for (Finding& finding : result.findings) {
    finding.source.reset();  // the one database stands for every source
  }
  return result;
}

bool wants_colour() {
  const char* refusal = std::getenv("NO_COLOR");  // NOLINT(concurrency-mt-unsafe): nothing sets the environment
  return isatty(STDOUT_FILENO) == 1 && (refusal == nullptr || *refusal == '\0');
}

Exit run_validate(const ValidateArguments& arguments) {
  if (arguments.config.empty() ? arguments.models.empty() || arguments.url.empty()
                               : !arguments.models.empty() || !arguments.url.empty()) {
    throw BadUsage("give either --config, or --model and --db");
  }
  if (arguments.fix_sql && arguments.format != "text") {
    throw BadUsage("--fix-sql prints SQL, so it cannot go with --format " + arguments.format);
  }
  const std::vector<Check> checks = chosen_checks(arguments.checks);
  Validation result = validate_files(arguments, checks);
  if (const std::vector<MappingEdit> edits = result.mapping_edits; arguments.fix_mapping && !edits.empty()) {
    apply_mapping_edits(edits, [&] { result = validate_files(arguments, checks); });
    for (const MappingEdit& edit : edits) {
      fmt::print(stderr, "{}: set {}=\"{}\" for {}\n", to_text(edit.location), edit.name, edit.value, edit.column);
    }
  }
  if (arguments.fix_sql) {
    fmt::print("{}", result.migration);
    fmt::print(stderr, "{}", text_report(result.findings, false));
  } else if (arguments.format == "text") {
    fmt::print("{}", text_report(result.findings, wants_colour()));
  } else {
    fmt::print("{}", arguments.format == "json" ? json_report(result.findings)
                                                : junit_report(result.findings, checks, arguments.strict));
  }
  return result.has_errors() || (arguments.strict && !result.findings.empty()) ? Exit::failed : Exit::success;
}

}  // namespace

void declare_validate(Command& program) {
  const auto arguments = std::make_shared<ValidateArguments>();
  Command command =
      program.subcommand("validate", "Checks databases against the model, and says how to mend what differs",
                         "attune validate table index --config runtime.xml");
  command.option("CHECK", arguments->checks, "What to check")
      .required()
      .one_of({"table", "index", "nullable", "maxlength", "capture", "temporal", "data", "all"});
  command.option("--config", arguments->config, "The runtime file, whose every shard is checked").shown_as("FILE");
  command.option("--model", arguments->models, "A class list, in place of --config; may be repeated").shown_as("LIST");
  command.option("--db", arguments->url, "The database for --model").shown_as("URL");
  command.option("--format", arguments->format, "How findings are printed").one_of({"text", "json", "junit"});
  command.flag("--strict", arguments->strict, "Fail on warnings too");
  command.flag("--fix-mapping", arguments->fix_mapping,
               "Write the database's lengths and nullability into the mapping files");
  command.flag("--fix-sql", arguments->fix_sql, "Print a migration that brings the databases to the mapping");
  command.run([arguments] { return run_validate(*arguments); });
}

}  // namespace attune::cli
