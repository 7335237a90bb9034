#include "core/moving/guards.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <thread>

#include "core/catalog/cells.hpp"
#include "core/moving/in_transaction.hpp"
#include "core/shards/commit_records.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

constexpr int move_locks = 1635021942;  // with 0 for the mover, and a move's number for its writers

constexpr const char* move_tables = R"(
CREATE TABLE IF NOT EXISTS attune_shards.moves (
  number integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY, format integer NOT NULL, id text NOT NULL UNIQUE,
  schema_name text NOT NULL, source text, state text NOT NULL, peer_schema text NOT NULL, peer_hint integer NOT NULL,
  is_guarded boolean NOT NULL);
GRANT SELECT ON attune_shards.moves, attune_shards.moves_number_seq TO PUBLIC;
CREATE TABLE IF NOT EXISTS attune_shards.changes (move text NOT NULL, table_name text NOT NULL, key jsonb NOT NULL))";

// Its arguments are the newest move's number, the route's schema, the table, the side of the write, the source's column
// and the key's columns. A transaction whose snapshot is older than a move or its switch fails to serialize.
constexpr const char* guard_function = R"(
CREATE OR REPLACE FUNCTION attune_shards.guard() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 SET bytea_output = hex SET IntervalStyle = postgres AS $$
DECLARE
  written jsonb;
  known attune_shards.moves;
BEGIN
  IF current_setting('attune_shards.is_mover', true) = 'on' THEN
    RETURN NULL;
  END IF;
  IF NOT EXISTS (SELECT FROM attune_shards.moves WHERE number = tg_argv[0]::integer) THEN
    RAISE serialization_failure USING MESSAGE = 'a move has begun since this transaction did';
  END IF;
  IF tg_argv[3] = 'old' THEN
    written := to_jsonb(OLD);
  ELSIF tg_argv[3] = 'new' THEN
    written := to_jsonb(NEW);
  END IF;
  FOR known IN SELECT * FROM attune_shards.moves WHERE is_guarded AND schema_name = tg_argv[1]
      AND (source IS NULL OR source = written ->> tg_argv[4] OR (written IS NULL AND state = 'leaving')) LOOP
    PERFORM pg_advisory_xact_lock_shared({}, known.number);
    SELECT * INTO known FROM attune_shards.moves WHERE number = known.number FOR SHARE;
    CONTINUE WHEN NOT known.is_guarded;
    IF known.state <> 'leaving' THEN
      RAISE SQLSTATE 'ATMOV' USING MESSAGE = format('%s has moved to another database, so %s takes no writes for it here',
                                                    coalesce('the source ' || known.source, 'the shard'), tg_argv[2]);
    ELSIF written IS NULL THEN
      RAISE object_in_use USING MESSAGE = format('%s cannot be truncated while its rows are being moved', tg_argv[2]);
    END IF;
    INSERT INTO attune_shards.changes
    SELECT known.id, tg_argv[2], coalesce(jsonb_object_agg(part, written -> part), '{{}}') FROM unnest(tg_argv[5:]) AS part;
  END LOOP;
  RETURN NULL;
END $$)";

constexpr const char* idle_writers = R"(
  SELECT pg_terminate_backend(a.pid) FROM pg_locks l JOIN pg_stat_activity a USING (pid), attune_shards.moves m
  WHERE m.id = $1 AND l.locktype = 'advisory' AND l.classid = {} AND l.objid = m.number AND l.objsubid = 2 AND l.granted
    AND a.datname = current_database() AND a.state = 'idle in transaction' AND a.state_change < now() - interval '3 s')";

struct Guarded {
  std::int64_t newest = 0;
  std::vector<std::string> sources;  // as literals
  bool is_whole = false;
};

Guarded read_guarded(Connection& connection, const std::string& schema) {
  Guarded guarded;
  connection.query(
      {"SELECT number, source FROM attune_shards.moves WHERE is_guarded AND schema_name = $1 ORDER BY number",
       {Value(schema)}},
      [&](const ResultRow& row) {
        guarded.newest = number_cell(row, 0);
        guarded.is_whole = guarded.is_whole || row.get(1).is_null();
        guarded.sources.push_back(quote_text(text_cell(row, 1)));
      });
  return guarded;
}

std::string guards_sql(const Guarded& guarded, const std::string& schema, const MovedTable& table,
                       const TableName& name) {
  std::string sql;
  for (const auto& [side, events] : {std::pair<std::string, const char*>("old", "AFTER UPDATE OR DELETE"),
                                     {"new", "AFTER INSERT OR UPDATE"},
                                     {"all", "BEFORE TRUNCATE"}}) {
    sql += fmt::format("DROP TRIGGER IF EXISTS attune_move_{} ON {};", side, quote_table(name));
    if (guarded.newest == 0 || (!guarded.is_whole && table.source_column.empty())) {
      continue;
    }
    std::vector<std::string> arguments{std::to_string(guarded.newest), quote_text(schema), quote_text(to_text(name)),
                                       quote_text(side), quote_text(table.source_column)};
    for (const MovedColumn& part : table.key) {
      arguments.push_back(quote_text(part.name));
    }
    const std::string condition = guarded.is_whole
                                      ? ""
                                      : fmt::format(" WHEN ({}.{} IN ({}))", side, quote_name(table.source_column),
                                                    absl::StrJoin(guarded.sources, ", "));
    sql += fmt::format(
        "CREATE TRIGGER attune_move_{0} {1} ON {2} FOR EACH {3} EXECUTE FUNCTION attune_shards.guard({4});"
        "ALTER TABLE {2} ENABLE ALWAYS TRIGGER attune_move_{0};",
        side, events, quote_table(name), side == "all" ? "STATEMENT" : "ROW" + condition,
        absl::StrJoin(arguments, ", "));
  }
  return sql;
}

}  // namespace

void create_move_tables(Connection& connection) {
  in_transaction(connection, {}, [&] {
    if (!asks_true(connection, "SELECT to_regproc('attune_shards.guard') IS NOT NULL")) {
      std::vector<std::string> statements = shards_schema_sql(connection);
      statements.insert(statements.end(), {move_tables, fmt::format(fmt::runtime(guard_function), move_locks)});
      connection.execute_script(absl::StrJoin(statements, ";"));
    }
  });
}

void update_guards(Connection& connection, const std::string& schema, std::span<const MovedTable> tables,
                   TableName MovedTable::* side, std::chrono::milliseconds patience) {
  constexpr int most_tries = 100;
  const Guarded guarded = read_guarded(connection, schema);
  for (const MovedTable& table : tables) {
    for (int tries = 1;; ++tries) {
      try {
        // One message is one transaction, which a frozen mover cannot hold open.
        connection.execute_script(fmt::format("SET LOCAL lock_timeout = {};{}", patience.count(),
                                              guards_sql(guarded, schema, table, table.*side)));
        break;
      } catch (const Conflict&) {
        if (tries == most_tries) {
          throw Unavailable(fmt::format("{} stayed in use by a long transaction, so its triggers could not be changed",
                                        to_text(table.*side)));
        }
        std::this_thread::sleep_for(2 * patience);
      }
    }
  }
}

void set_earlier_guards(Connection& connection, const MoveRecord& arrival, bool is_guarded) {
  connection.execute(
      {"UPDATE attune_shards.moves SET is_guarded = $3 WHERE schema_name = $1 AND source IS NOT DISTINCT FROM $2 "
       "AND state IN ('switched', 'left', 'cleaned')",
       {Value(arrival.schema), arrival.source ? Value(*arrival.source) : Value(), Value(is_guarded)}});
}

void hold_up_writers(Connection& origin, const std::string& move) {
  origin.query(
      {fmt::format("SELECT pg_advisory_xact_lock({}, number)::text FROM attune_shards.moves WHERE id = $1", move_locks),
       {Value(move)}},
      [](const ResultRow&) {});
}

void end_idle_writers(Connection& origin, const std::string& move) {
  origin.query({fmt::format(fmt::runtime(idle_writers), move_locks), {Value(move)}}, [](const ResultRow&) {});
}

bool try_lock_for_moving(Connection& connection) {
  return asks_true(connection, fmt::format("SELECT pg_try_advisory_lock({}, 0)", move_locks));
}

}  // namespace attune::detail
