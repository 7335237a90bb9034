#include "core/schema/support.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include "core/schema/init_plan.hpp"
#include "core/shards/recovery.hpp"
#include "core/topology/names.hpp"
#include "validators/checks/checks.hpp"

namespace attune::detail {

std::set<TableName> find_missing_support(Connection& connection, std::span<const Placement* const> placements) {
  std::set<TableName> missing;
  for (const Placement* placement : placements) {
    for (const SupportObject& object : support_objects(*placement)) {
      missing.insert(object.name);
    }
  }
  const std::vector<TableName> names(missing.begin(), missing.end());
  for (const CatalogTable& found : read_catalog(connection, names)) {
    // A sequence is no kind of table, but PostgreSQL's catalog names it.
    if (found.exists() || (connection.dialect() == Dialect::postgres && !found.qualified.name.empty())) {
      missing.erase(found.name);
    }
  }
  return missing;
}

void check_support(Subject& subject, std::set<TableName>& missing) {
  for (const Placement* placement : subject.wanted.placements) {
    if (!is_written(*placement)) {
      continue;
    }
    std::vector<std::string> names;
    bool lacks_sequence = false;
    for (const SupportObject& object : support_objects(*placement)) {
      if (missing.erase(object.name) != 0) {
        names.push_back((object.is_sequence ? "the sequence " : "the table ") + to_text(object.name));
        lacks_sequence = lacks_sequence || object.is_sequence;
      }
    }
    if (names.empty()) {
      continue;
    }
    // Attune's own tables are absent from any schema that is checked before `attune init` has run.
    Finding& finding =
        subject.report(Check::table, lacks_sequence ? Severity::error : Severity::warning,
                       fmt::format("the database lacks {}, which the class needs for generated keys or drafts",
                                   absl::StrJoin(names, ", ")),
                       "run `attune init`, or: " + subject.run(support_sql({&placement, 1})));
    finding.class_name = placement->mapped().name;
    finding.location = placement->mapped().location;
  }
}

std::vector<Finding> check_commits_across(Topology& topology) {
  std::vector<Finding> findings;
  if (!allow_commits_across(topology.known_databases())) {
    return findings;
  }
  for (const DatabaseContents& contents : stored_contents(topology)) {
    ConnectionSource& database = *contents.database;
    if (database.dialect() == Dialect::postgres && !read_identity(*database.open_dedicated({})).can_prepare) {
      findings.push_back(
          {.check = Check::table,
           .severity = Severity::warning,
           .database = database.name(),
           .message = "the server has max_prepared_transactions = 0, so it cannot prepare its part of a commit across "
                      "databases",
           .fix = "if any transaction says across_databases, set it to max_connections and restart the server"});
    }
  }
  return findings;
}

std::optional<Finding> check_counter_home(const CounterHome& home) {
  const SupportObject table = counter_table();
  if (read_catalog(*home.database->open_dedicated({}), {&table.name, 1}).front().exists()) {
    return std::nullopt;
  }
  return Finding{
      .check = Check::table,
      .severity = Severity::warning,
      .class_name = home.mapped->name,
      .table = to_text(table.name),
      .database = home.database->name(),
      .location = home.mapped->location,
      .message = fmt::format("the unsharded database lacks the table {}, in which the shards share a counter",
                             to_text(table.name)),
      .fix = fmt::format("run `attune init`, or: {};", table.statements.front())};
}

}  // namespace attune::detail
