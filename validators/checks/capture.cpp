#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>

#include "attune/error.hpp"
#include "core/capture/install.hpp"
#include "core/capture/stored_settings.hpp"
#include "core/sql/names.hpp"
#include "validators/checks/checks.hpp"

namespace attune::detail {
namespace {

constexpr const char* run_init = "run `attune init`";

void check_triggers(Subject& subject, const CatalogTable& table, std::span<const std::string> watched) {
  const TableCapture capture = judge_capture(subject.dialect(), table);
  if (!capture.not_captured_because.empty()) {
    subject.report(Check::capture, capture.init_mends_it ? Severity::error : Severity::warning,
                   fmt::format("changes to {} are not captured, so nothing is cached from it: {}", to_text(table.name),
                               capture.not_captured_because),
                   !table.exists()         ? "correct the view's base tables in the runtime file"
                   : capture.init_mends_it ? run_init
                                           : R"(remove the cause, or give the class cacheType="none")");
    return;
  }
  std::vector<std::string> unlogged;
  for (const std::string& column : watched) {
    if (subject.find(column) != nullptr && !has_name(subject.dialect(), capture.logged_columns, column)) {
      unlogged.push_back(column);
    }
  }
  // The triggers log no values at all while one of their columns is missing, which is reported by itself.
  const bool lacks_column =
      std::ranges::any_of(watched, [&](const std::string& column) { return !subject.find(column); });
  if (!unlogged.empty() && !lacks_column) {
    subject.report(Check::capture, Severity::error,
                   fmt::format("the triggers of {} do not log {}, so each write empties the table's cache",
                               subject.table_text(), absl::StrJoin(unlogged, ", ")),
                   run_init);
  }
}

void check_view(Subject& subject, std::span<const CatalogTable> catalog) {
  const ClassOptions& options = subject.wanted.placements.front()->options();
  if (subject.wanted.base_tables.empty()) {
    if (options.time_to_live.count() == 0) {
      subject.report(Check::capture, Severity::warning,
                     fmt::format("{} is a view, so it is not cached", subject.table_text()),
                     R"(name its base tables in the runtime file, or give it a cacheTimeToLive or cacheType="none")");
    }
    return;
  }
  std::vector<TableName> unnamed = tables_read_by(subject.connection, subject.found);
  for (const CatalogTable& base : catalog) {
    if (std::ranges::find(subject.wanted.base_tables, base.name) != subject.wanted.base_tables.end()) {
      std::erase(unnamed, base.qualified);
      check_triggers(subject, base, {});
    }
  }
  for (const TableName& table : unnamed) {
    subject.report(Check::capture, Severity::error,
                   fmt::format("the view {} reads {}, which is not among its base tables, so its cache goes stale",
                               subject.table_text(), to_text(table)),
                   fmt::format("add {} to its base tables in the runtime file, and {}", to_text(table), run_init));
  }
}

Finding database_finding(Severity severity, std::string message, std::string fix) {
  return {.check = Check::capture, .severity = severity, .message = std::move(message), .fix = std::move(fix)};
}

}  // namespace

std::optional<Finding> check_log(Connection& connection, const Settings* expected) {
  std::optional<StoredSettings> stored;
  try {
    stored = read_stored_settings(connection);
  } catch (const Invalid& error) {
    return database_finding(Severity::error, error.what(), "use the version of Attune that set the database up");
  }
  if (const std::string difference = stored ? coherence_difference(*stored, expected) : ""; !difference.empty()) {
    return database_finding(Severity::error, difference,
                            "correct <Coherence>, or run `attune init --change-coherence`");
  }
  const std::string problem = expected != nullptr && expected->mode == Mode::local ? "" : judge_log(connection);
  if (problem.empty()) {
    return std::nullopt;
  }
  const std::size_t advice = problem.find("; ");
  return advice == std::string::npos
             ? database_finding(Severity::warning, problem + ", so nothing is cached", "connect to the primary")
             : database_finding(Severity::error, problem.substr(0, advice), problem.substr(advice + 2));
}

void check_capture(Subject& subject, std::span<const CatalogTable> catalog) {
  const bool cached = std::ranges::any_of(subject.wanted.placements, [](const Placement* placement) {
    return placement->options().cache != CacheType::none;
  });
  if (!cached && !judge_capture(subject.dialect(), subject.found).init_mends_it) {
    return;
  }
  if (subject.found.kind == TableKind::view) {
    check_view(subject, catalog);
  } else {
    check_triggers(subject, subject.found, subject.wanted.watched);
  }
}

}  // namespace attune::detail
