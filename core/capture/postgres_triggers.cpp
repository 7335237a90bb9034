// Row triggers fire wherever a row changes: through a parent, straight in a partition, or by logical replication.
// Statement triggers miss all of those.
#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "core/capture/dialects.hpp"
#include "core/capture/postgres_row_function.hpp"
#include "core/catalog/cells.hpp"
#include "core/topology/names.hpp"

namespace attune::detail::postgres_capture {
namespace {

// There are several because a condition may name only the sides that all of its events have.
struct RowTrigger {
  std::string_view word;
  std::string_view events;
  std::int64_t type;  // as pg_trigger has it
  std::string_view first_side;
  std::string_view last_side;
};
constexpr RowTrigger on_insert{"insert", "INSERT", 0b101, "new", "new"};
constexpr std::array plain_triggers{on_insert, RowTrigger{"change", "DELETE OR UPDATE", 0b11001, "old", "old"}};
constexpr std::array triggers_with_source{on_insert, RowTrigger{"update", "UPDATE", 0b10001, "old", "new"},
                                          RowTrigger{"delete", "DELETE", 0b1001, "old", "old"}};
constexpr std::int64_t after_truncate = 0b100000;
constexpr std::string_view truncate_trigger = "attune_capture_truncate";

Spelling spelling_of(const CatalogColumn& column) {
  constexpr std::string_view plain = " int2 int4 int8 numeric text varchar bpchar citext uuid enum ";
  if (plain.find(" " + column.base + " ") != std::string_view::npos) {
    return Spelling::plain;
  }
  if (column.base == "timestamptz") {
    return Spelling::zoned;
  }
  return column.base == "bool" ? Spelling::boolean : column.base == "bytea" ? Spelling::bytes : Spelling::styled;
}

std::span<const RowTrigger> row_triggers(std::span<const WatchedColumn> columns) {
  return source_among(columns) != nullptr ? std::span<const RowTrigger>(triggers_with_source) : plain_triggers;
}

// The catalog gives it with bare names.
std::string condition_of(const RowTrigger& trigger, std::span<const WatchedColumn> columns, bool quoted) {
  const WatchedColumn* source = source_among(columns);
  if (source == nullptr) {
    return fmt::format("attune_capture.admit({}.tableoid)", trigger.first_side);
  }
  return fmt::format("attune_capture.admit_source({0}.tableoid, {0}.{2}, {1}.{2})", trigger.first_side,
                     trigger.last_side, quoted ? quote_name(source->name) : source->name);
}

bool runs(const CatalogTrigger& trigger, const RowFunction& function) {
  return trigger.function_body == function.body && trigger.function_settings == function.settings;
}

// The bits of pg_trigger's type for the events that it is sure to log.
std::int64_t events_logged_by(const CatalogTrigger& trigger, const CatalogTable& root) {
  const std::vector<WatchedColumn> columns = columns_in_trigger(trigger.function_body);
  const auto spelt_right = [&](const WatchedColumn& watched) {
    const CatalogColumn* column = root.find_column(Dialect::postgres, watched.name);
    return column == nullptr || (spelling_of(*column) == watched.spelling && !column->computed_on_read);
  };
  const auto fires_as = [&](const RowTrigger& expected) {
    return trigger.type == expected.type && trigger.condition == condition_of(expected, columns, false);
  };
  const bool is_sound = is_capture_trigger(trigger) && trigger.always_fires && trigger.function_is_definer &&
                        !trigger.of_some_columns && std::ranges::any_of(row_triggers(columns), fires_as) &&
                        (runs(trigger, row_function(columns)) || runs(trigger, row_function_of_format_1(columns))) &&
                        std::ranges::all_of(columns, spelt_right);
  return is_sound ? trigger.type : 0;
}

bool logs_truncation(const CatalogTable& member) {
  return std::ranges::any_of(member.triggers, [](const CatalogTrigger& trigger) {
    return trigger.name == truncate_trigger && trigger.always_fires && trigger.type == after_truncate &&
           trigger.condition.empty() && trigger.function == "attune_capture.log_truncate";
  });
}

// A partition has a copy of each row trigger of the table above it, and that may be enough. The log is read by
// relation, so it does not matter whose trigger wrote an entry.
bool logs_rows(const CatalogTable& member, const CatalogTable& root, FunctionRef<bool(const CatalogTrigger&)> suits) {
  constexpr std::int64_t all_events = 0b11101;
  std::int64_t logged = 0;
  for (const CatalogTrigger& trigger : member.triggers) {
    if (const std::int64_t events = events_logged_by(trigger, root); (events & ~logged) != 0 && suits(trigger)) {
      logged |= events;
    }
  }
  return logged == all_events;
}

std::vector<const CatalogTable*> members_of(const CatalogTable& root) {
  std::vector<const CatalogTable*> members{&root};
  for (const CatalogTable& descendant : root.descendants) {
    members.push_back(&descendant);
  }
  return members;
}

std::string describe_fault(const CatalogTable& member, const CatalogTable& root) {
  const std::string whose = &member == &root ? "its triggers" : "the triggers of " + to_text(member.qualified);
  if (std::ranges::none_of(member.triggers, is_capture_trigger)) {
    return whose + " are missing";
  }
  for (const CatalogTrigger& trigger : member.triggers) {
    for (const WatchedColumn& watched : columns_in_trigger(trigger.function_body)) {
      if (const CatalogColumn* column = root.find_column(Dialect::postgres, watched.name);
          column != nullptr && column->computed_on_read) {
        return fmt::format("{} log the virtual column {}, which is null to a trigger", whose, column->name);
      }
    }
  }
  const bool disabled = std::ranges::any_of(member.triggers, [](const CatalogTrigger& trigger) {
    return is_capture_trigger(trigger) && !trigger.always_fires;
  });
  return whose + (disabled ? " are disabled, or not ENABLE ALWAYS" : " are incomplete, altered or out of date");
}

void add_trigger(std::vector<std::string>& statements, const CatalogTable& member, std::string_view name,
                 std::string_view events, std::string_view action) {
  const std::string table = quote_table(member.qualified);
  statements.push_back(fmt::format("CREATE TRIGGER {} AFTER {} ON {}\n  {}", name, events, table, action));
  statements.push_back(fmt::format("ALTER TABLE {} ENABLE ALWAYS TRIGGER {}", table, name));
}

void drop_triggers(std::vector<std::string>& statements, const CatalogTable& member, bool for_truncation) {
  for (const CatalogTrigger& trigger : member.triggers) {
    if (is_capture_trigger(trigger) && !trigger.cloned && (trigger.name == truncate_trigger) == for_truncation) {
      statements.push_back(
          fmt::format("DROP TRIGGER {} ON {}", quote_name(trigger.name), quote_table(member.qualified)));
    }
  }
}

void replace_row_triggers(std::vector<std::string>& statements, const CatalogTable& member,
                          std::span<const WatchedColumn> columns) {
  // Named after its text, so that tables may share it, and replacing it changes nothing for any of them.
  const auto [body, settings] = row_function(columns);
  const std::string function = fmt::format("FUNCTION attune_capture.log_{}()", short_digest(body));
  statements.push_back(fmt::format("CREATE OR REPLACE {} RETURNS trigger SECURITY DEFINER{}\nLANGUAGE plpgsql AS {}",
                                   function,
                                   settings.empty() ? "" : "\nSET " + absl::StrReplaceAll(settings, {{";", " SET "}}),
                                   body.find('$') == std::string::npos ? "$$" + body + "$$" : quote_text(body)));
  // Whoever adds a partition copies the triggers, which takes this right. On a table of their own it logs only that.
  statements.push_back(fmt::format("GRANT EXECUTE ON {} TO PUBLIC", function));
  drop_triggers(statements, member, false);
  for (const RowTrigger& trigger : row_triggers(columns)) {
    // The digest keeps the name clear of the copies that come from a table above, now or after an ATTACH.
    add_trigger(statements, member,
                fmt::format("{}{}_{}", capture_prefix, trigger.word, short_digest(quote_table(member.qualified))),
                trigger.events,
                fmt::format("FOR EACH ROW WHEN ({}) EXECUTE {}", condition_of(trigger, columns, true), function));
  }
}

}  // namespace

TableCapture judge(const CatalogTable& table) {
  TableCapture capture;
  for (const CatalogColumn& column : table.columns) {
    capture.logged_columns.push_back(column.name);
  }
  std::set<std::string> sources;
  const auto narrow_to = [&](const CatalogTrigger& trigger) {
    const std::vector<WatchedColumn> logged = columns_in_trigger(trigger.function_body);
    const bool gives_values = std::ranges::all_of(logged, [&](const WatchedColumn& column) {
      return table.find_column(Dialect::postgres, column.name) != nullptr;
    });
    // A mapped partition answers for its own triggers, whatever the table above it logs.
    if (!trigger.cloned || !table.is_partition) {
      const WatchedColumn* source = source_among(logged);
      sources.insert(source != nullptr ? source->name : "");
      std::erase_if(capture.logged_columns, [&](const std::string& name) {
        return !gives_values || std::ranges::find(logged, name, &WatchedColumn::name) == logged.end();
      });
    }
    return true;
  };
  for (const CatalogTable* member : members_of(table)) {
    // A new partition has no TRUNCATE trigger, but truncation changes its fingerprint.
    if (!logs_rows(*member, table, narrow_to) || (!member->is_partition && !logs_truncation(*member))) {
      return {.not_captured_because = describe_fault(*member, table)};
    }
  }
  capture.source_column = sources.size() == 1 ? *sources.begin() : "";
  return capture;
}

std::vector<std::string> install_triggers_sql(const CatalogTable& table, const ColumnsToLog& columns) {
  const std::vector<const CatalogTable*> members = members_of(table);
  const auto is_copy = [&](const CatalogTable* member) { return member != &table && member->is_partition; };
  const bool copies_sound = std::ranges::all_of(members, [&](const CatalogTable* member) {
    return !is_copy(member) || logs_rows(*member, table, [](const CatalogTrigger&) { return true; });
  });
  std::vector<std::string> statements;
  for (const CatalogTable* member : members) {
    CatalogTable described = *member;
    described.columns = member->columns.empty() ? table.columns : member->columns;
    std::vector<WatchedColumn> watched = columns_to_watch(Dialect::postgres, described, columns);
    for (WatchedColumn& column : watched) {
      column.spelling = spelling_of(*described.find_column(Dialect::postgres, column.name));
    }
    const RowFunction function = row_function(watched);
    const auto is_current = [&](const CatalogTrigger& trigger) { return !trigger.cloned && runs(trigger, function); };
    if (!is_copy(member) && !(copies_sound && logs_rows(*member, described, is_current))) {
      replace_row_triggers(statements, *member, watched);
    }
    if (!logs_truncation(*member)) {
      drop_triggers(statements, *member, true);
      add_trigger(statements, *member, truncate_trigger, "TRUNCATE", "EXECUTE FUNCTION attune_capture.log_truncate()");
    }
  }
  return statements;
}

// A trigger on a partitioned table takes its copies with it.
std::vector<SchemaStep> remove_triggers_steps(Connection& connection) {
  std::vector<TableName> tables;
  connection.query({R"(SELECT DISTINCT n.nspname::text, c.relname::text
                       FROM pg_trigger t JOIN pg_class c ON c.oid = t.tgrelid JOIN pg_namespace n ON n.oid = c.relnamespace
                       WHERE starts_with(t.tgname, 'attune_capture_') AND t.tgparentid = 0 ORDER BY 1, 2)"},
                   [&](const ResultRow& row) { tables.push_back({text_cell(row, 0), text_cell(row, 1)}); });
  std::vector<SchemaStep> steps;
  for (const CatalogTable& table : read_catalog(connection, tables, CatalogDetail::without_waiting)) {
    std::vector<std::string> statements;
    drop_triggers(statements, table, false);
    drop_triggers(statements, table, true);
    steps.push_back(step_on_triggers(table, std::move(statements)));
  }
  return steps;
}

}  // namespace attune::detail::postgres_capture
