#include "core/capture/install.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/capture/dialects.hpp"
#include "core/capture/stored_settings.hpp"
#include "core/catalog/cells.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

std::string why_never_captured(const CatalogTable& table) {
  switch (table.kind) {
    case TableKind::missing:
      return "it does not exist";
    case TableKind::view:
      return "it is a view";
    case TableKind::materialized_view:
      return "it is a materialized view, which is refreshed without firing triggers";
    case TableKind::foreign:
      return "its rows are kept outside the database";
    default:
      break;
  }
  const auto foreign = std::ranges::find(table.descendants, TableKind::foreign, &CatalogTable::kind);
  return foreign == table.descendants.end()
             ? ""
             : fmt::format("the rows of {} are kept outside the database", to_text(foreign->qualified));
}

}  // namespace

std::vector<WatchedColumn> columns_to_watch(Dialect dialect, const CatalogTable& table, const ColumnsToLog& wanted) {
  std::vector<WatchedColumn> columns;
  std::string source = wanted.source;
  const auto add = [&](const std::string& name) {
    const auto is_it = [&](const WatchedColumn& watched) { return same_name(dialect, watched.name, name); };
    const CatalogColumn* column = table.find_column(dialect, name);
    if (column != nullptr && !column->computed_on_read && std::ranges::none_of(columns, is_it)) {
      columns.push_back({name});
    }
  };
  for (const CatalogTrigger& trigger : table.triggers) {
    if (is_capture_trigger(trigger) && !trigger.cloned) {
      for (const WatchedColumn& column :
           columns_in_trigger(dialect == Dialect::postgres ? trigger.function_body : trigger.definition)) {
        add(column.name);
        source = source.empty() && column.is_source ? column.name : source;
      }
    }
  }
  std::ranges::for_each(wanted.names, add);
  for (WatchedColumn& column : columns) {
    column.is_source = same_name(dialect, column.name, source);
  }
  return columns;
}

TableCapture judge_capture(Dialect dialect, const CatalogTable& table) {
  if (table.hides_rows) {
    return {.not_captured_because = "row security policies can change what it shows without a write to it",
            .init_mends_it = false};
  }
  if (std::string reason = why_never_captured(table); !reason.empty()) {
    return {.not_captured_because = std::move(reason), .init_mends_it = !table.exists()};
  }
  return dialect == Dialect::postgres ? postgres_capture::judge(table) : sqlite_capture::judge(table);
}

std::vector<std::string> install_log_sql(Connection& connection) {
  return connection.dialect() == Dialect::postgres ? postgres_capture::install_log_sql(connection)
                                                   : sqlite_capture::install_log_sql(connection);
}

std::vector<std::string> install_triggers_sql(Dialect dialect, const CatalogTable& table, const ColumnsToLog& columns) {
  if (!why_never_captured(table).empty()) {
    return {};
  }
  return dialect == Dialect::postgres ? postgres_capture::install_triggers_sql(table, columns)
                                      : sqlite_capture::install_triggers_sql(table, columns);
}

SchemaStep step_on_triggers(const CatalogTable& table, std::vector<std::string> statements) {
  const bool drops =
      std::ranges::any_of(statements, [](const std::string& statement) { return statement.starts_with("DROP "); });
  SchemaStep step{{{table.qualified, drops}}, std::move(statements)};
  for (const CatalogTable& descendant : table.descendants) {
    step.locks.push_back({descendant.qualified, drops});
  }
  return step;
}

std::vector<RightsFault> rights_faults(Connection& connection) {
  return connection.dialect() == Dialect::postgres ? postgres_capture::rights_faults(connection)
                                                   : std::vector<RightsFault>();
}

std::vector<std::string> settle_capture_sql(Connection& connection, bool after_changes) {
  if (connection.dialect() == Dialect::sqlite) {
    return sqlite_capture::note_indices_sql(connection, after_changes);
  }
  std::set<std::string> statements;  // sorted, so that owners are changed before their grants are
  if (after_changes) {
    statements.insert(postgres_capture::give_to_log_owner_sql);
  }
  for (RightsFault& fault : rights_faults(connection)) {
    statements.insert(std::move(fault.mend));
  }
  statements.erase("");
  return {statements.begin(), statements.end()};
}

std::vector<SchemaStep> remove_triggers_steps(Connection& connection) {
  return connection.dialect() == Dialect::postgres ? postgres_capture::remove_triggers_steps(connection)
                                                   : std::vector<SchemaStep>();
}

std::vector<std::string> remove_capture_sql(Connection& connection) {
  if (connection.dialect() == Dialect::sqlite) {
    return sqlite_capture::remove_sql(connection);
  }
  if (!asks_true(connection, "SELECT true FROM pg_namespace WHERE nspname = 'attune_capture'")) {
    return {};
  }
  return {"DROP SCHEMA attune_capture CASCADE"};
}

std::string judge_log(Connection& connection) {
  const std::optional<StoredSettings> stored = read_stored_settings(connection);
  if (!stored) {
    return "the database has no change log; run `attune init`";
  }
  if (connection.dialect() == Dialect::postgres && asks_true(connection, "SELECT pg_is_in_recovery()")) {
    return "the database is a read replica, which cannot prove that it has every commit";
  }
  const bool sound = connection.dialect() == Dialect::postgres
                         ? postgres_capture::log_is_sound(connection, stored->format)
                         : sqlite_capture::log_is_sound(connection, stored->format);
  return sound ? "" : "the change log or its functions were altered; run `attune init`";
}

std::string short_digest(std::string_view text) {
  std::uint64_t hash = 0xCBF29CE484222325U;  // FNV-1a
  for (const unsigned char letter : text) {
    hash = (hash ^ letter) * 0x100000001B3U;
  }
  return fmt::format("{:016x}", hash);
}

}  // namespace attune::detail
