#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>

#include "attune/error.hpp"
#include "core/capture/install.hpp"
#include "core/capture/stored_settings.hpp"
#include "core/topology/names.hpp"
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
    const CatalogColumn* found = subject.find(column);
    if (found != nullptr && found->computed_on_read) {
      subject.report(Check::capture, Severity::warning,
                     fmt::format("{}.{} is a virtual column, which triggers cannot log, so each write drops the cached "
                                 "results of the table",
                                 subject.table_text(), column),
                     "make it a stored column");
    } else if (found != nullptr && !has_name(subject.dialect(), capture.logged_columns, column)) {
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

void check_period_ends(Subject& subject, const TableCapture& capture) {
  const auto is_unlogged = [&](const std::string& column) {
    const CatalogColumn* found = subject.find(column);
    return found != nullptr && !found->computed_on_read && !has_name(subject.dialect(), capture.logged_columns, column);
  };
  if (!capture.logged_columns.empty() && std::ranges::any_of(subject.wanted.period_ends, is_unlogged)) {
    subject.report(Check::capture, Severity::warning,
                   fmt::format("the triggers of {} do not log {}, so after each write a cache reads the key's whole "
                               "history again",
                               subject.table_text(), absl::StrJoin(subject.wanted.period_ends, ", ")),
                   run_init);
  }
}

void check_source_column(Subject& subject, const TableCapture& capture) {
  const std::string& source = subject.wanted.source_column;
  if (capture.source_column.empty() && has_name(subject.dialect(), capture.logged_columns, source)) {
    subject.report(Check::capture, Severity::warning,
                   fmt::format("the triggers of {} do not know that {} holds the source, so one source's bulk write "
                               "empties the cache of all",
                               subject.table_text(), source),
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

bool is_cached(const Subject& subject) {
  return std::ranges::any_of(subject.wanted.placements,
                             [](const Placement* placement) { return placement->options().cache != CacheType::none; });
}

std::optional<Finding> why_log_is_unusable(Connection& connection, const Settings* expected) {
  std::optional<StoredSettings> stored;
  try {
    stored = read_stored_settings(connection);
  } catch (const Invalid& error) {
    const std::string problem = error.what();
    return problem.ends_with("`attune init`")
               ? database_finding(Severity::error, problem.substr(0, problem.find("; ")), run_init)
               : database_finding(Severity::error, problem, "use the version of Attune that set the database up");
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

}  // namespace

LogCheck check_log(Connection& connection, const Settings* expected) {
  LogCheck check;
  for (RightsFault& fault : rights_faults(connection)) {
    check.findings.push_back(
        fault.breaks_capture
            ? database_finding(Severity::error, fault.problem + ", so writers or readers may fail", run_init)
            : database_finding(Severity::warning, fault.problem + ", so capture depends on that role", run_init));
  }
  if (std::optional<Finding> finding = why_log_is_unusable(connection, expected)) {
    check.findings.push_back(std::move(*finding));
    return check;
  }
  if (const auto stored = read_stored_settings(connection); stored && stored->format < capture_format) {
    check.findings.push_back(database_finding(
        Severity::warning,
        fmt::format("the change log has format {}, and the latest is {}", stored->format, capture_format),
        "run `attune init` once no process of an earlier release needs its cache"));
  }
  check.usable = true;
  return check;
}

void check_row_security(Subject& subject) {
  if (subject.found.hides_rows && is_cached(subject)) {
    check_triggers(subject, subject.found, {});
  }
}

void check_capture(Subject& subject, std::span<const CatalogTable> catalog) {
  if (!is_cached(subject) && !judge_capture(subject.dialect(), subject.found).init_mends_it) {
    return;
  }
  if (subject.found.kind == TableKind::view && !subject.found.hides_rows) {
    check_view(subject, catalog);
  } else {
    check_triggers(subject, subject.found, subject.wanted.watched);
    const TableCapture capture = judge_capture(subject.dialect(), subject.found);
    check_period_ends(subject, capture);
    check_source_column(subject, capture);
  }
}

}  // namespace attune::detail
