// Other programs fire these triggers, so they use nothing but SQLite's own functions. Inspection compares their
// stored text with what would be written now, so a change to that text needs a new format version.
#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/capture/dialects.hpp"
#include "core/capture/stored_settings.hpp"
#include "core/catalog/sql_tokens.hpp"
#include "core/catalog/sqlite_trigger_text.hpp"
#include "core/topology/names.hpp"

namespace attune::detail::sqlite_capture {
namespace {

using TriggerTexts = std::map<std::string, std::string>;  // by name

// In seconds since 1970, to the millisecond. It stands still while a statement runs.
constexpr std::string_view statement_time = "(julianday('now') - 2440587.5) * 86400";
// More than readers take singly, and than any machine logs in a millisecond.
constexpr std::size_t entries_of_a_bulk_write = 2 * max_entries_per_table;

class TriggerWriter {
 public:
  TriggerWriter(const CatalogTable& table, std::span<const WatchedColumn> columns, std::int64_t format = capture_format)
      : table_(table),
        columns_(columns),
        source_(source_among(columns)),
        format_(format),
        logged_name_(absl::AsciiStrToLower(table.qualified.name)) {}

  TriggerTexts all() const {
    TriggerTexts triggers;
    const auto add = [&](std::string_view word, const std::string& when, const std::string& condition,
                         const std::string& body) {
      const std::string name = fmt::format("{}{}_{}", capture_prefix, word, logged_name_);
      triggers[name] = fmt::format("CREATE TRIGGER {} {} ON {}{} BEGIN\n{}END", quote_name(name), when,
                                   quote_table(table_.qualified), condition, body);
    };
    add("insert", "AFTER INSERT", unless_logged_whole({"new"}), log("NULL", values("new"), "") + notice_bulk("new"));
    add("update", "AFTER UPDATE", unless_logged_whole({"old", "new"}),
        log(values("old"), values("new"), "") + notice_bulk("new"));
    add("delete", "AFTER DELETE", unless_logged_whole({"old"}), log(values("old"), "NULL", "") + notice_bulk("old"));
    // REPLACE deletes the rows in its way without firing delete triggers, so those are logged beforehand.
    if (!columns_.empty()) {
      add("preinsert", "BEFORE INSERT", unless_logged_whole({}), log_rows_in_the_way(false));
      add("preupdate", "BEFORE UPDATE" + of_unique_columns(), unless_logged_whole({}), log_rows_in_the_way(true));
    }
    return triggers;
  }

 private:
  std::string log(const std::string& before, const std::string& after, const std::string& clauses) const {
    return fmt::format(
        "  INSERT INTO attune_capture_log ({}table_name, columns, old_values, new_values)\n"
        "  SELECT {}{}, {}, {}, {}{};\n",
        format_ == 1 ? "" : "logged_at, ", format_ == 1 ? "" : fmt::format("{}, ", statement_time),
        quote_text(logged_name_), columns_literal(columns_), before, after, clauses);
  }

  // An entry that has the same time as one far before it becomes a whole-table entry, and notes how many rows its
  // connection will then have changed. Where rows have sources it stands for those of its own, up to twice as far.
  std::string notice_bulk(std::string_view side) const {
    constexpr std::string_view whole_table = "columns = total_changes() + 1, old_values = NULL, new_values = NULL";
    const auto update = [](std::string_view assignments, std::size_t distance) {
      return fmt::format(R"(  UPDATE attune_capture_log SET {}
  WHERE id = last_insert_rowid()
    AND logged_at = (SELECT logged_at FROM attune_capture_log WHERE id = last_insert_rowid() - {});
)",
                         assignments, distance);
    };
    if (format_ == 1) {
      return {};
    }
    if (source_ == nullptr) {
      return update(whole_table, entries_of_a_bulk_write);
    }
    return update(fmt::format("columns = {}", whole_source_columns(side, "total_changes() + 1")),
                  entries_of_a_bulk_write) +
           update(whole_table, 2 * entries_of_a_bulk_write);
  }

  std::string whole_source_columns(std::string_view row, std::string_view changes = "total_changes()") const {
    return fmt::format("'{0}' || ({1}) || ' ' || hex({2}.{3}) || '{0}' || {4}", whole_source_mark, changes, row,
                       quote_name(source_->name), columns_literal(columns_));
  }

  std::string last_entry_meets(std::string_view condition) const {
    return fmt::format(R"(coalesce((SELECT {} AND table_name = {}
                          AND logged_at = {}
                   FROM attune_capture_log ORDER BY id DESC LIMIT 1), 0))",
                       condition, quote_text(logged_name_), statement_time);
  }

  // While that entry is the last, the rest of its statement logs nothing that it stands for. No later statement can
  // match it: on this connection the count has grown by then, and on another the time has moved on as well.
  std::string unless_logged_whole(std::initializer_list<std::string_view> sides) const {
    std::string covers = "columns = total_changes() AND old_values IS NULL AND new_values IS NULL";
    if (source_ != nullptr && sides.size() != 0) {
      const auto has_source = [&](std::string* out, std::string_view side) {
        *out += "columns = " + whole_source_columns(side);
      };
      covers = fmt::format("({} OR {})", covers, absl::StrJoin(sides, " AND ", has_source));
    }
    return format_ == 1 ? "" : "\nWHEN NOT " + last_entry_meets(covers);
  }

  // An update that sets none of them can meet no other row. Nothing where that cannot be told from the names.
  std::string of_unique_columns() const {
    std::set<std::string> names{"rowid", "_rowid_", "oid"};
    for (const CatalogIndex& index : table_.indices) {
      if (!index.unique) {
        continue;
      }
      for (const CatalogIndex::Part& part : index.parts) {
        if (!is_stored_as_given(part) || !index.predicate.empty()) {
          return {};
        }
        names.insert(quote_name(part.column));
      }
    }
    return format_ == 1 ? "" : " OF " + absl::StrJoin(names, ", ");
  }

  bool is_stored_as_given(const CatalogIndex::Part& part) const {
    const CatalogColumn* column = table_.find_column(Dialect::sqlite, part.column);
    return !part.column.empty() && (column == nullptr || !column->computed);
  }

  // quote() would cut text at a NUL.
  std::string values(const std::string& row) const {
    const auto value = [&](std::string* out, const WatchedColumn& column) {
      *out += fmt::format(
          "CASE typeof({0}) WHEN 'text' THEN '''' || replace({0}, '''', '''''') || '''' ELSE quote({0}) END",
          row + "." + quote_name(column.name));
    };
    return columns_.empty() ? "NULL" : absl::StrJoin(columns_, " || ',' || ", value);
  }

  std::string log_rows_in_the_way(bool updating) const {
    std::set<std::string> statements;  // sorted, so that the text does not depend on the order of the indices
    bool row_id_is_named = !table_.has_row_id;
    for (const CatalogIndex& index : table_.indices) {
      row_id_is_named = row_id_is_named || index.name.empty();
      if (index.unique) {
        statements.insert(log_conflicts(index, updating));
      }
    }
    for (const char* name : {"rowid", "_rowid_", "oid"}) {
      if (!row_id_is_named && table_.find_column(Dialect::sqlite, name) == nullptr) {
        statements.insert(log_conflicts({.parts = {{name, "BINARY"}}}, updating));
        row_id_is_named = true;
      }
    }
    return absl::StrJoin(statements, "");
  }

  std::string log_conflicts(const CatalogIndex& index, bool updating) const {
    const std::string table = quote_table(table_.qualified);
    const bool shadows_a_side = logged_name_ == "old" || logged_name_ == "new";
    const std::string present = shadows_a_side ? "present" : table;
    std::vector<std::string> conditions;
    std::vector<std::string> changes;
    std::string defaulted;
    for (const CatalogIndex::Part& part : index.parts) {
      const CatalogColumn* column = table_.find_column(Dialect::sqlite, part.column);
      if (!is_stored_as_given(part)) {
        return log("NULL", "NULL", "");  // the new row's place in this index cannot be worked out
      }
      const std::string name = quote_name(part.column);
      conditions.push_back(fmt::format("{0}.{1} = new.{1} COLLATE {2}", present, name, quote_name(part.collation)));
      changes.push_back(fmt::format("new.{0} IS NOT old.{0} COLLATE BINARY", name));
      // REPLACE also puts the default in place of a null, after this trigger has run.
      if (column != nullptr && column->not_null && column->has_default && !column->identity) {
        defaulted += log("NULL", "NULL", fmt::format(" WHERE new.{} IS NULL", name));
      }
    }
    std::string may_conflict = "1";
    if (!index.predicate.empty()) {
      conditions.push_back(fmt::format("({})", index.predicate));
    } else if (updating) {
      may_conflict = conditions.emplace_back("(" + absl::StrJoin(changes, " OR ") + ")");
    }
    if (source_ != nullptr) {  // the row in the way may be another source's
      conditions.push_back("NOT " + last_entry_meets("columns = " + whole_source_columns(present)));
    }
    return defaulted + log(values(present), "NULL",
                           fmt::format("\n  FROM {}{} WHERE {}{}", table, shadows_a_side ? " AS present" : "",
                                       absl::StrJoin(conditions, " AND "), only_while_there(index, may_conflict)));
  }

  // Once the index has been dropped, the search would scan the table for each write. A LIMIT is worked out before the
  // search begins, which a condition is not.
  std::string only_while_there(const CatalogIndex& index, const std::string& may_conflict) const {
    if (format_ == 1 || index.definition.empty()) {
      return {};
    }
    return fmt::format(R"(
  LIMIT CASE WHEN NOT {0} THEN 0
             WHEN (SELECT sql FROM sqlite_master
                   WHERE rowid = (SELECT place FROM attune_capture_indices WHERE name = {1})) = {2} THEN 1
             ELSE EXISTS (SELECT 1 FROM sqlite_master WHERE name = {1} AND sql = {2}) END)",
                       may_conflict, quote_text(index.name), quote_text(index.definition));
  }

  const CatalogTable& table_;
  std::span<const WatchedColumn> columns_;
  const WatchedColumn* source_;
  std::int64_t format_;
  std::string logged_name_;
};

TriggerTexts installed_triggers(const CatalogTable& table) {
  TriggerTexts triggers;
  for (const CatalogTrigger& trigger : table.triggers) {
    if (is_capture_trigger(trigger)) {
      triggers[trigger.name] = trigger.definition;
    }
  }
  return triggers;
}

bool has_words(const std::string& sql, std::initializer_list<std::string_view> words) {
  const std::vector<std::string_view> tokens = sql_tokens(sql);
  return !std::ranges::search(tokens, words, is_word).empty();
}

// FAIL, at any depth, keeps the row's change and abandons the triggers that have not run yet. So does IGNORE in one of
// the table's own AFTER triggers; deeper down it ends only the statement that it is in.
std::string what_can_stop_capture(const CatalogTable& table) {
  for (const CatalogTrigger& trigger : table.triggers) {
    if (has_words(trigger.definition, {"raise", "(", "ignore"}) && facts_of_trigger(trigger.definition).runs_after) {
      return "RAISE(IGNORE) in the trigger " + trigger.name;
    }
  }
  for (const auto& [name, definition] : table.set_off) {
    if (has_words(definition, {"raise", "(", "fail"})) {
      return "RAISE(FAIL) in the " + name;
    }
    if (has_words(definition, {"insert", "or", "fail"}) || has_words(definition, {"update", "or", "fail"}) ||
        has_words(definition, {"on", "conflict", "fail"})) {
      return "the conflict rule FAIL in the " + name;
    }
  }
  return {};
}

// A writer's own OR FAIL passes to the statements of every trigger, where any constraint can then stop the rest. SQLite
// runs the newest trigger first, so ours have to be newer than any that writes.
const CatalogTrigger* writer_ahead_of_capture(const CatalogTable& table) {
  const auto ours = std::ranges::find_if(table.triggers, is_capture_trigger);
  const auto found = std::find_if(ours, table.triggers.end(), [](const CatalogTrigger& trigger) {
    const SqliteTriggerFacts facts =
        is_capture_trigger(trigger) ? SqliteTriggerFacts() : facts_of_trigger(trigger.definition);
    return facts.runs_after && !facts.on_delete && !facts.writes.empty();
  });
  return found == table.triggers.end() ? nullptr : &*found;
}

}  // namespace

TableCapture judge(const CatalogTable& table) {
  if (const std::string cause = what_can_stop_capture(table); !cause.empty()) {
    return {.not_captured_because = cause + " can keep a write out of the log", .init_mends_it = false};
  }
  const TriggerTexts installed = installed_triggers(table);
  const std::vector<WatchedColumn> columns = columns_to_watch(Dialect::sqlite, table, {});
  if (installed != TriggerWriter(table, columns).all() && installed != TriggerWriter(table, columns, 1).all()) {
    return {.not_captured_because =
                installed.empty() ? "its triggers are missing"
                                  : "its triggers are incomplete, altered, or older than its names or unique indices"};
  }
  if (const CatalogTrigger* ahead = writer_ahead_of_capture(table)) {
    return {
        .not_captured_because = fmt::format(
            "the trigger {} is newer than those of capture and so runs first, where OR FAIL can keep a write out of "
            "the log",
            ahead->name)};
  }
  TableCapture capture;
  for (const WatchedColumn& column : columns) {
    capture.logged_columns.push_back(column.name);
    capture.source_column = column.is_source ? column.name : capture.source_column;
  }
  return capture;
}

std::vector<std::string> install_triggers_sql(const CatalogTable& table, const ColumnsToLog& columns) {
  const std::vector<WatchedColumn> watched = columns_to_watch(Dialect::sqlite, table, columns);
  const TriggerTexts wanted = TriggerWriter(table, watched).all();
  TriggerTexts in_the_way = installed_triggers(table);
  if (in_the_way == wanted && writer_ahead_of_capture(table) == nullptr) {
    return {};
  }
  // A renamed table keeps its triggers, and with them names that this one needs.
  in_the_way.insert(wanted.begin(), wanted.end());
  std::vector<std::string> statements;
  for (const auto& [name, text] : in_the_way) {
    statements.push_back("DROP TRIGGER IF EXISTS " + quote_name(name));
  }
  for (const auto& [name, text] : wanted) {
    statements.push_back(text);
  }
  return statements;
}

}  // namespace attune::detail::sqlite_capture
