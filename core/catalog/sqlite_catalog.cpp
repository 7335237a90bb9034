#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <deque>
#include <map>
#include <set>

#include "attune/error.hpp"
#include "core/catalog/cells.hpp"
#include "core/catalog/dialects.hpp"
#include "core/catalog/sql_tokens.hpp"
#include "core/catalog/sqlite_table_text.hpp"
#include "core/catalog/sqlite_trigger_text.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

constexpr const char* sqlite_objects =
    R"(SELECT type, name, tbl_name, sql, rootpage FROM main.sqlite_master ORDER BY rowid)";
constexpr const char* sqlite_options =
    R"(SELECT name, wr, strict, encoding FROM pragma_table_list, pragma_encoding WHERE schema = 'main')";

constexpr const char* sqlite_columns = R"(
  SELECT m.name, c.name, c.type, c."notnull", c.dflt_value IS NOT NULL AND upper(c.dflt_value) <> 'NULL', c.hidden, c.pk,
         c.dflt_value
  FROM main.sqlite_master m, pragma_table_xinfo(m.name) c WHERE m.type = 'table' AND m.rootpage > 0
  ORDER BY m.name, c.cid)";

constexpr const char* sqlite_view_columns = R"(SELECT $1, name, type, 0, 0, 0, 0, NULL FROM pragma_table_info($1))";

constexpr const char* sqlite_indices = R"(
  SELECT m.name, p.seqno = 0, i.name, i."unique", i.origin = 'pk', i.partial, p.name, p.coll
  FROM main.sqlite_master m, pragma_index_list(m.name) i, pragma_index_xinfo(i.name) p
  WHERE m.type = 'table' AND m.rootpage > 0 AND p.key ORDER BY m.name, i.name, p.seqno)";

constexpr const char* sqlite_foreign_keys = R"(
  SELECT m.name, k.seq = 0, k."table", k."from", k."to",
         k.on_update NOT IN ('NO ACTION', 'RESTRICT') OR k.on_delete NOT IN ('NO ACTION', 'RESTRICT'),
         nullif(k.on_delete, 'NO ACTION')
  FROM main.sqlite_master m, pragma_foreign_key_list(m.name) k WHERE m.type = 'table' AND m.rootpage > 0
  ORDER BY m.name, k.id DESC, k.seq)";

// No pragma gives it. WHERE is reserved, so the first bare one starts it.
std::string index_predicate(std::string_view sql) {
  const std::vector<std::string_view> tokens = sql_tokens(sql);
  const auto where = std::ranges::find_if(tokens, [](std::string_view token) { return is_word(token, "where"); });
  return tokens.end() - where < 2 ? "" : std::string(where[1].begin(), tokens.back().end());
}

bool has_not_null_check(std::span<const std::string_view> tokens, const std::string& column) {
  const std::array<std::string_view, 7> check{"check", "(", column, "is", "not", "null", ")"};
  const auto spells = [](std::string_view token, std::string_view word) { return is_word(unquoted(token), word); };
  return !std::ranges::search(tokens, check, spells).empty();
}

CatalogColumn sqlite_column(const ResultRow& row) {
  CatalogColumn column{.name = text_cell(row, 1),
                       .declared = text_cell(row, 2),
                       .not_null = flag_cell(row, 3),
                       .has_default = flag_cell(row, 4),
                       .computed = number_cell(row, 5) != 0,
                       .expression = flag_cell(row, 4) ? text_cell(row, 7) : ""};
  const std::vector<std::string> parts = absl::StrSplit(column.declared, absl::ByAnyChar("(,)"));
  column.base = absl::AsciiStrToLower(parts.front());
  absl::RemoveExtraAsciiWhitespace(&column.base);
  if (int number = 0; parts.size() > 1 && absl::SimpleAtoi(parts[1], &number)) {
    column.size = number;
  }
  if (int number = 0; parts.size() > 2 && absl::SimpleAtoi(parts[2], &number)) {
    column.scale = number;
  }
  column.is_text = sqlite_affinity(column) == Affinity::text;
  return column;
}

class SqliteCatalog {
 public:
  explicit SqliteCatalog(Connection& connection) : connection_(connection) {
    connection.query({sqlite_objects}, [&](const ResultRow& row) { add_object(row); });
    connection.query({sqlite_options}, [&](const ResultRow& row) { add_options(row); });
    connection.query({sqlite_columns}, [&](const ResultRow& row) { add_column(row); });
    connection.query({sqlite_indices}, [&](const ResultRow& row) { add_index_part(row); });
    connection.query({sqlite_foreign_keys}, [&](const ResultRow& row) { add_foreign_key_part(row); });
  }

  CatalogTable describe(const TableName& name) {
    Entry found = entries_[absl::AsciiStrToLower(name.name)];
    CatalogTable& table = found.table;
    table.name = name;
    const std::string lower_sql = absl::AsciiStrToLower(table.definition);
    if (table.exists() && !table.is_table()) {
      read_view_columns(table);
    }
    if (found.key_columns.size() == 1 && std::ranges::none_of(table.indices, &CatalogIndex::primary)) {
      CatalogColumn& row_id = table.columns[found.key_columns.front()];
      row_id.not_null = row_id.has_default = row_id.identity = true;
      table.indices.push_back({.parts = {{row_id.name, "BINARY"}}, .unique = true, .primary = true});
    }
    if (!table.is_table() || absl::StrContains(lower_sql, "collate")) {
      for (CatalogColumn& column : table.columns) {
        learn_collation(table, column);
      }
    }
    const std::vector<std::string_view> tokens = sql_tokens(table.definition);
    for (CatalogColumn& column : table.columns) {
      column.checked_not_null = has_not_null_check(tokens, column.name);
    }
    if (table.is_table()) {
      add_expressions(table);
    }
    table.writes_spread = table.writes_spread || absl::StrContains(lower_sql, "replace");
    table.set_off = set_off_by(found);
    return std::move(table);
  }

 private:
  struct Entry {
    CatalogTable table;
    std::vector<std::size_t> key_columns;
    std::vector<std::string> cascades_to;  // by name in lower case
  };

  // It does not tell one kind of write from another, and so may name more than can happen.
  std::vector<SchemaObject> set_off_by(const Entry& first) {
    std::vector<SchemaObject> objects;
    std::vector<std::string> due = first.cascades_to;
    const auto add_triggers = [&](const CatalogTable& table, bool only_after) {
      for (const CatalogTrigger& trigger : table.triggers) {
        if (trigger.name.starts_with("attune_capture_")) {  // which write only the log
          continue;
        }
        if (const SqliteTriggerFacts facts = facts_of_trigger(trigger.definition); facts.runs_after || !only_after) {
          objects.push_back({"trigger " + trigger.name, trigger.definition});
          due.insert(due.end(), facts.writes.begin(), facts.writes.end());
        }
      }
    };
    add_triggers(first.table, true);
    for (std::set<std::string> reached; !due.empty();) {
      const std::string name = std::move(due.back());
      due.pop_back();
      if (reached.insert(name).second) {
        const Entry& written = entries_[name];
        objects.push_back({"table " + written.table.qualified.name, written.table.definition});
        due.insert(due.end(), written.cascades_to.begin(), written.cascades_to.end());
        add_triggers(written.table, false);
      }
    }
    return objects;
  }

  Entry& entry(const ResultRow& row, std::size_t column = 0) {
    return entries_[absl::AsciiStrToLower(text_cell(row, column))];
  }

  void add_object(const ResultRow& row) {
    const std::string type = text_cell(row, 0);
    Entry& owner = entry(row, 2);
    if (type == "index") {
      index_sql_[text_cell(row, 1)] = text_cell(row, 3);
    } else if (type == "trigger") {
      owner.table.triggers.push_back({.name = text_cell(row, 1), .definition = text_cell(row, 3)});
    } else {
      const bool stored = number_cell(row, 4) > 0;
      owner.table.qualified = {"", text_cell(row, 1)};
      owner.table.kind = stored ? TableKind::table : type == "view" ? TableKind::view : TableKind::foreign;
      owner.table.has_row_id = stored;
      owner.table.definition = text_cell(row, 3);
    }
  }

  void add_options(const ResultRow& row) {
    CatalogTable& table = entry(row).table;
    table.has_row_id = table.has_row_id && !flag_cell(row, 1);
    table.is_strict = flag_cell(row, 2);
    table.encoding = text_cell(row, 3) == "UTF-8" ? "UTF8" : text_cell(row, 3);
  }

  void add_column(const ResultRow& row) {
    Entry& owner = entry(row);
    if (number_cell(row, 6) > 0) {
      owner.key_columns.push_back(owner.table.columns.size());
    }
    owner.table.columns.push_back(sqlite_column(row));
  }

  void add_index_part(const ResultRow& row) {
    auto& indices = entry(row).table.indices;
    if (flag_cell(row, 1)) {
      const std::string name = text_cell(row, 2);
      indices.push_back({.name = name,
                         .predicate = flag_cell(row, 5) ? index_predicate(index_sql_[name]) : "",
                         .unique = flag_cell(row, 3),
                         .primary = flag_cell(row, 4),
                         .definition = index_sql_[name]});
    }
    indices.back().parts.push_back({text_cell(row, 6), absl::AsciiStrToUpper(text_cell(row, 7))});
  }

  void add_foreign_key_part(const ResultRow& row) {
    auto& keys = entry(row).table.foreign_keys;
    if (flag_cell(row, 1)) {
      keys.push_back({.target = {"", text_cell(row, 2)}, .on_delete = text_cell(row, 6)});
    }
    keys.back().columns.push_back(text_cell(row, 3));
    if (!row.get(4).is_null()) {
      keys.back().target_columns.push_back(text_cell(row, 4));
    }
    if (flag_cell(row, 5)) {
      entry(row, 2).table.cascades = true;
      entry(row, 2).cascades_to.push_back(absl::AsciiStrToLower(text_cell(row, 0)));
    }
  }

  // One at a time, because a broken view fails the whole query that describes it.
  void read_view_columns(CatalogTable& table) {
    try {
      connection_.query({sqlite_view_columns, {Value(table.qualified.name)}},
                        [&](const ResultRow& row) { table.columns.push_back(sqlite_column(row)); });
    } catch (const Invalid&) {
      table.columns.clear();
    }
  }

  // No pragma gives a column's collation, but a UNION takes it from its first query.
  void learn_collation(const CatalogTable& table, CatalogColumn& column) {
    std::int64_t distinct = 0;
    try {
      connection_.query(
          {fmt::format("SELECT count(*) FROM (SELECT {} FROM {} WHERE 0 UNION SELECT 'a' UNION SELECT 'A' "
                       "UNION SELECT 'a ' UNION SELECT 'a  ')",
                       quote_name(column.name), quote_table(table.qualified))},
          [&](const ResultRow& row) { distinct = number_cell(row, 0); });
    } catch (const Invalid&) {
      distinct = 0;  // the collation is another program's
    }
    column.exact = distinct == 4;
    column.collation = distinct == 3 ? "NOCASE" : (distinct == 2 ? "RTRIM" : "");
  }

  Connection& connection_;
  std::map<std::string, Entry> entries_;  // by name in lower case
  std::map<std::string, std::string> index_sql_;
};

}  // namespace

Affinity sqlite_affinity(const CatalogColumn& column) {
  const auto has = [&](const char* part) { return absl::StrContains(column.base, part); };
  if (has("int")) {
    return Affinity::integer;
  }
  if (has("char") || has("clob") || has("text")) {
    return Affinity::text;
  }
  if (has("blob") || column.base.empty() || column.base == "any") {
    return Affinity::blob;
  }
  return has("real") || has("floa") || has("doub") ? Affinity::real : Affinity::numeric;
}

// Any word of a view may name another.
bool sqlite_view_changes_by_itself(Connection& connection, const CatalogTable& view) {
  std::map<std::string, std::string> others;
  connection.query({"SELECT lower(name), sql FROM main.sqlite_master WHERE type = 'view'"},
                   [&](const ResultRow& row) { others[text_cell(row, 0)] = text_cell(row, 1); });
  for (std::deque<std::string> due{view.definition}; !due.empty(); due.pop_front()) {
    if (names_what_changes(due.front())) {
      return true;
    }
    for (const std::string_view token : sql_tokens(due.front())) {
      if (auto other = others.extract(absl::AsciiStrToLower(unquoted(token)))) {
        due.push_back(std::move(other.mapped()));
      }
    }
  }
  return false;
}

std::vector<CatalogTable> read_sqlite_catalog(Connection& connection, std::span<const TableName> tables) {
  SqliteCatalog catalog(connection);
  std::vector<CatalogTable> found;
  found.reserve(tables.size());
  for (const TableName& table : tables) {
    found.push_back(catalog.describe(table));
  }
  return found;
}

}  // namespace attune::detail
