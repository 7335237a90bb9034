#include "core/moving/row_copier.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/catalog/cells.hpp"
#include "core/moving/in_transaction.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

// Fewer than make the change log give up on naming them.
constexpr std::size_t rows_per_statement = 500;
constexpr std::size_t bytes_per_statement = std::size_t{16} << 20U;

constexpr const char* copying_settings = R"(
  SET DateStyle = 'ISO, YMD'; SET IntervalStyle = postgres; SET TimeZone = 'UTC'; SET extra_float_digits = 3;
  SET bytea_output = hex; SET lc_monetary = 'C'; SET row_security = off; SET attune_shards.is_mover = on;
  SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off')";

constexpr const char* sequences_by_column = R"(
  SELECT a.attname::text, coalesce(pg_get_serial_sequence($1::text, a.attname), (
    SELECT min(n.refobjid::regclass::text) FROM pg_attrdef d JOIN pg_depend n ON n.classid = 'pg_attrdef'::regclass AND n.objid = d.oid
      JOIN pg_sequence s ON s.seqrelid = n.refobjid AND n.refclassid = 'pg_class'::regclass
    WHERE d.adrelid = a.attrelid AND d.adnum = a.attnum))
  FROM pg_attribute a WHERE a.attrelid = $1::text::regclass AND a.attnum > 0 AND NOT a.attisdropped)";

// By whole steps, so that sequences which interleave go on doing so. A short way is walked, since others are drawing on
// it too and setval could take it back.
constexpr const char* advance_sequence_sql = R"(
  SELECT CASE WHEN steps > 10000 THEN setval(seqrelid, (last + steps * seqincrement)::bigint)
              ELSE (SELECT max(drawn) FROM (SELECT nextval(seqrelid) AS drawn FROM generate_series(1, steps::bigint)) d) END
  FROM pg_sequence, LATERAL (SELECT coalesce(pg_sequence_last_value(seqrelid), seqstart::numeric - seqincrement) AS last) l,
       LATERAL (SELECT ceil(($2::bigint - last) / seqincrement) AS steps) s
  WHERE seqrelid = to_regclass($1) AND steps > 0)";

std::string listed(const std::vector<MovedColumn>& columns, const char* prefix, bool with_computed) {
  std::vector<std::string> names;
  for (const MovedColumn& column : columns) {
    if (with_computed || !column.is_computed) {
      names.push_back(prefix + quote_name(column.name));
    }
  }
  return absl::StrJoin(names, ", ");
}

std::string row_as_text(const MovedTable& table) {
  return fmt::format("ROW({})::text", listed(table.columns, "t.", true));
}

std::map<std::string, std::string> sequences_in(Connection& connection, const TableName& table) {
  std::map<std::string, std::string> sequences;
  connection.query({sequences_by_column, {Value(quote_table(table))}}, [&](const ResultRow& row) {
    if (!row.get(1).is_null()) {
      sequences[text_cell(row, 0)] = text_cell(row, 1);
    }
  });
  return sequences;
}

}  // namespace

void prepare_for_copying(Connection& connection) {
  connection.execute_script(copying_settings);
  try {
    connection.execute_script("SET session_replication_role = replica");
  } catch (const Invalid& error) {
    throw Invalid(
        fmt::format("a move copies rows past their triggers, which takes a superuser, or GRANT SET ON PARAMETER "
                    "session_replication_role: {}",
                    error.what()));
  }
}

Statement RowCopier::on_rows(Side side, const MovedTable& table, const std::string& action,
                             const std::string& keys) const {
  Statement statement;
  std::vector<std::string> conditions{
      source_ ? fmt::format("t.{} = {}", quote_name(table.source_column), quote_text(*source_)) : "true"};
  if (!keys.empty() && !table.key.empty()) {
    std::vector<std::string> parts;
    std::vector<std::string> matches;
    for (const MovedColumn& part : table.key) {
      parts.push_back(quote_name(part.name) + " " + part.type);
      matches.push_back(
          fmt::format("k.{0} {1} t.{0}", quote_name(part.name), part.is_nullable ? "IS NOT DISTINCT FROM" : "="));
    }
    conditions.push_back(fmt::format("EXISTS (SELECT FROM jsonb_to_recordset($1::text::jsonb) AS k({}) WHERE {})",
                                     absl::StrJoin(parts, ", "), absl::StrJoin(matches, " AND ")));
    statement.parameters = {Value(keys)};
  }
  statement.text =
      fmt::format("{} FROM {} AS t WHERE {}", action, quote_table(side == Side::origin ? table.from : table.to),
                  absl::StrJoin(conditions, " AND "));
  return statement;
}

std::uint64_t RowCopier::count(Side side, const MovedTable& table) const {
  std::int64_t rows = 0;
  at(side).query(on_rows(side, table, "SELECT count(*)", ""),
                 [&](const ResultRow& row) { rows = number_cell(row, 0); });
  return static_cast<std::uint64_t>(rows);
}

void RowCopier::remove_all(Side side) const {
  for (const MovedTable& table : tables_) {
    at(side).execute(on_rows(side, table, "DELETE", ""));
  }
}

void RowCopier::advance_sequences() const {
  const auto advance = [this](const std::string& from, const std::string& to) {
    Value last;
    origin_.query({"SELECT pg_sequence_last_value(to_regclass($1))", {Value(from)}},
                  [&](const ResultRow& row) { last = row.get(0); });
    if (!last.is_null()) {
      destination_.query({advance_sequence_sql, {Value(to), last}}, [](const ResultRow&) {});
    }
  };
  for (const MovedTable& table : tables_) {
    std::map<std::string, std::string> new_sequences = sequences_in(destination_, table.to);
    for (const auto& [column, sequence] : sequences_in(origin_, table.from)) {
      if (new_sequences.contains(column)) {
        advance(sequence, new_sequences[column]);
      }
    }
    for (std::size_t pair = 0; pair < table.own_sequences.size(); pair += 2) {
      advance(quote_table(table.own_sequences[pair]), quote_table(table.own_sequences[pair + 1]));
    }
  }
}

void RowCopier::copy_rows(const MovedTable& table, const std::string& keys, Progress progress) const {
  const std::string insert = fmt::format(
      "INSERT INTO {0} ({1}) OVERRIDING SYSTEM VALUE SELECT {2} FROM (SELECT printed::{0} AS whole FROM "
      "unnest($1::text[]) AS printed OFFSET 0) AS given",
      quote_table(table.to), listed(table.columns, "", false), listed(table.columns, "(whole).", false));
  std::vector<Value> rows;
  std::size_t bytes = 0;
  const auto send = [&] {
    const std::size_t sent = rows.size();
    destination_.execute({insert, {ValueArray{Type::string, std::exchange(rows, {})}}});
    bytes = 0;
    progress(sent);
  };
  const std::unique_ptr<ResultStream> stream =
      origin_.stream(on_rows(Side::origin, table, "SELECT " + row_as_text(table), keys));
  while (const ResultRow* row = stream->next()) {
    bytes += rows.emplace_back(row->get(0)).get<std::string>().size();
    if (rows.size() == rows_per_statement || bytes >= bytes_per_statement) {
      send();
    }
  }
  if (!rows.empty()) {
    send();
  }
}

void RowCopier::copy_all(Progress progress) const {
  for (const MovedTable& table : tables_) {
    copy_rows(table, "", progress);
  }
}

// All the old rows of a table go before any new one comes, since two rows may have swapped a unique value.
std::optional<std::uint64_t> RowCopier::copy_changes(const std::string& move) const {
  std::map<std::string, std::vector<std::string>> changed;
  std::uint64_t total = 0;
  origin_.query({"WITH taken AS (DELETE FROM attune_shards.changes WHERE move = $1 RETURNING table_name, key) "
                 "SELECT table_name, key::text FROM taken GROUP BY table_name, key",
                 {Value(move)}},
                [&](const ResultRow& row) {
                  changed[text_cell(row, 0)].push_back(text_cell(row, 1));
                  ++total;
                });
  bool are_all_alike = true;
  const auto copy_table = [&](const MovedTable& table) {
    const std::span<const std::string> keys = changed[to_text(table.from)];
    std::vector<std::string> batches;
    for (std::size_t first = 0; first < keys.size(); first += rows_per_statement) {
      batches.push_back(
          "[" + absl::StrJoin(keys.subspan(first, std::min(rows_per_statement, keys.size() - first)), ",") + "]");
      destination_.execute(on_rows(Side::destination, table, "DELETE", batches.back()));
    }
    for (const std::string& batch : batches) {
      // Keys that are spelt differently can be equal, and so be in two batches.
      destination_.execute(on_rows(Side::destination, table, "DELETE", batch));
      copy_rows(table, batch, [](std::uint64_t) {});
      are_all_alike = are_all_alike && are_alike(table, batch);
    }
  };
  in_transaction(destination_, {}, [&] { std::ranges::for_each(tables_, copy_table); });
  return are_all_alike ? std::optional(total) : std::nullopt;
}

bool RowCopier::are_alike(const MovedTable& table, const std::string& keys) const {
  const std::string action = fmt::format(
      "SELECT count(*) || ' ' || coalesce(sum(('x' || encode(sha256(convert_to({}, 'UTF8')), "
      "'hex'))::bit(64)::bigint), 0)",
      row_as_text(table));
  const auto digest = [&](Side side) {
    std::string text;
    at(side).query(on_rows(side, table, action, keys), [&](const ResultRow& row) { text = text_cell(row, 0); });
    return text;
  };
  return digest(Side::origin) == digest(Side::destination);
}

const MovedTable* RowCopier::first_that_differs() const {
  const auto found = std::ranges::find_if(tables_, [this](const MovedTable& table) { return !are_alike(table, ""); });
  return found != tables_.end() ? &*found : nullptr;
}

}  // namespace attune::detail
