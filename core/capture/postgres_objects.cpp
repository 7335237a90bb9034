// The log and the functions that all tables share. Inspection compares a function's body with the text here, so a
// change to one needs a new format version.
#include <absl/strings/match.h>
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/capture/dialects.hpp"
#include "core/catalog/cells.hpp"
#include "core/catalog/dialects.hpp"

namespace attune::detail::postgres_capture {
namespace {

// All are unlogged: writers pay for no WAL, no publication takes them, and a crash starts a new epoch anyway.
constexpr const char* create_log = R"(CREATE UNLOGGED TABLE attune_capture.log (
  xid xid8 NOT NULL DEFAULT pg_current_xact_id(),
  logged_at timestamptz NOT NULL DEFAULT statement_timestamp(),
  relation oid NOT NULL,
  columns text,
  old_values text,
  new_values text
))";
constexpr const char* create_log_index = "CREATE INDEX log_xid ON attune_capture.log (xid)";
constexpr const char* create_pruned = "CREATE UNLOGGED TABLE attune_capture.pruned (xid xid8 NOT NULL)";
// Transactions that were still running when pruning passed them. None of their entries has been removed.
constexpr const char* create_spared =
    "CREATE UNLOGGED TABLE attune_capture.spared (xid xid8 PRIMARY KEY, running_at timestamptz NOT NULL)";

// A reader with more entries than this to go through drops everything instead.
constexpr std::int64_t longest_backlog = 100'000;

// For people, and for a writer that is inside format 1's `admit` while the log is upgraded.
constexpr const char* log_table_body = R"(
BEGIN
  INSERT INTO attune_capture.log (relation) VALUES (changed);
END
)";

constexpr const char* log_truncate_body = R"(
BEGIN
  INSERT INTO attune_capture.log (relation) VALUES (tg_relid);
  RETURN NULL;
END
)";

// As a trigger's condition it runs while the statement does, so the rows past the limit queue no trigger at all.
// It admits one row more than a reader takes singly, which then stands for the whole table. So it names nothing in the
// schema, and a writer needs no right there. The count and the entries are undone together by a rollback.
constexpr const char* admit_body = R"(
DECLARE
  seen CONSTANT text := pg_catalog.current_setting('attune_capture.rows_' || changed::text, true);
BEGIN
  RETURN CASE WHEN seen = 'many' THEN false ELSE pg_catalog.set_config('attune_capture.rows_' || changed::text,
    CASE WHEN seen = '{limit}' THEN 'many' ELSE (coalesce(nullif(seen, ''), '0')::int + 1)::text END, true) IS NOT NULL END;
END
)";

// The same for rows that have a source. Past the limit the count, which then has four digits, is followed by the last
// source, and only a row of another one is admitted, up to twice the limit. The trigger reads what its entry stands for
// from the count.
constexpr const char* admit_source_body = R"(
DECLARE
  seen CONSTANT text COLLATE "C" := pg_catalog.current_setting('attune_capture.rows_by_source_' || changed::text, true);
  admitted int;
BEGIN
  IF seen = 'many' OR (substr(seen, 5) = concat(':', was) COLLATE "C" AND concat(was) = concat(becomes) COLLATE "C") THEN
    RETURN false;
  END IF;
  admitted := coalesce(nullif(left(seen, 4), ''), '0')::int + 1;
  RETURN pg_catalog.set_config('attune_capture.rows_by_source_' || changed::text,
    CASE WHEN admitted <= {limit} THEN admitted::text WHEN admitted > 2 * {limit} THEN 'many'
         ELSE concat(admitted, ':', becomes) END, true) IS NOT NULL;
END
)";

// Relation 0 says that some of the entries asked for may have been pruned, or that there are too many. Transaction ids
// beyond the snapshot can only have come from another cluster's dump. More entries are given where they have sources,
// which the reader sorts them by.
constexpr const char* changes_body = R"(
DECLARE
  xmax_now CONSTANT xid8 := pg_snapshot_xmax(pg_current_snapshot());
BEGIN
  IF first IS NULL OR pg_is_in_recovery() OR (first >= xmax_now AND running = '{{}}') THEN
    RETURN;
  END IF;
  RETURN QUERY
  WITH fresh AS MATERIALIZED (
    SELECT l.relation, l.columns, l.old_values, l.new_values FROM attune_capture.log l
    WHERE l.xid >= first AND l.xid < least(beyond, xmax_now)
    UNION ALL
    SELECT l.relation, l.columns, l.old_values, l.new_values FROM attune_capture.log l WHERE l.xid = ANY (running)
    LIMIT {backlog}
  ), coarse AS MATERIALIZED (
    SELECT f.relation FROM fresh f WHERE wanted IS NULL OR f.relation = ANY (wanted) GROUP BY f.relation
    HAVING count(*) FILTER (WHERE strpos(f.columns, '@') = 0) > {limit} OR count(*) > 20 * {limit} OR NOT EXISTS (
      SELECT FROM pg_class c WHERE c.oid = coalesce(pg_partition_root(f.relation), f.relation)
        AND has_table_privilege(session_user, c.oid, 'SELECT')
        AND (NOT c.relrowsecurity OR pg_has_role(session_user, c.relowner, 'USAGE')))
  )
  SELECT f.* FROM fresh f
  WHERE (wanted IS NULL OR f.relation = ANY (wanted)) AND f.relation <> ALL (ARRAY(SELECT c.relation FROM coarse c))
  UNION ALL
  SELECT c.relation, NULL, NULL, NULL FROM coarse c
  UNION ALL
  SELECT 0::oid, NULL, NULL, NULL FROM fresh HAVING count(*) = {backlog}
  UNION ALL
  SELECT 0::oid, NULL, NULL, NULL FROM attune_capture.pruned p
  WHERE p.xid < xmax_now AND (p.xid >= first OR (p.xid >= ANY (running) AND p.xid >= ANY (ARRAY(
    SELECT r FROM unnest(running) r WHERE r <> ALL (ARRAY(SELECT s.xid FROM attune_capture.spared s))))));
END
)";

// What one transaction logged, sooner than `changes` gives it. A row without a name says that only that function can
// tell: there is something to hide, a table above, or a chance of pruning. OFFSET 0 keeps the planner from
// joining whole catalogs after one large transaction has skewed the log's statistics.
constexpr const char* written_body = R"(
BEGIN
  RETURN QUERY
  SELECT c.relnamespace, c.relname::text, c.oid,
         CASE WHEN c.oid IS NOT NULL THEN l.columns END, CASE WHEN c.oid IS NOT NULL THEN l.old_values END,
         CASE WHEN c.oid IS NOT NULL THEN l.new_values END
  FROM attune_capture.log l LEFT JOIN LATERAL (
    SELECT t.oid, t.relnamespace, t.relname FROM pg_class t
    WHERE t.oid = l.relation AND NOT t.relrowsecurity AND has_table_privilege(session_user, t.oid, 'SELECT')
      AND NOT EXISTS (SELECT FROM pg_inherits i WHERE i.inhrelid = t.oid OFFSET 0) OFFSET 0) c ON true
  WHERE l.xid = writer
  UNION ALL
  SELECT NULL, NULL, NULL, NULL, NULL, NULL FROM attune_capture.pruned p WHERE p.xid >= writer;
END
)";

// It stops at the oldest transaction of this database, since VACUUM could not reuse the room beyond that. A cursor that
// lists a running transaction below the mark would be lost, so those that the mark passes are noted, and spared for as
// long after they were last seen as any entry is kept. The snapshot is taken under the lock.
constexpr const char* prune_body = R"(
DECLARE
  horizon CONSTANT timestamptz := statement_timestamp() - make_interval(secs => seconds);
  snapshot pg_snapshot;
  oldest_here xid8;
  removed bigint;
  highest xid8;
BEGIN
  IF pg_is_in_recovery() OR NOT pg_try_advisory_xact_lock(1635021941, 3) THEN
    RETURN 0;
  END IF;
  snapshot := pg_current_snapshot();
  SELECT r INTO oldest_here FROM pg_snapshot_xip(snapshot) r WHERE r::xid = ANY (ARRAY(
    SELECT a.backend_xid FROM pg_stat_activity a WHERE a.datname = current_database()
    UNION ALL
    SELECT p.transaction FROM pg_prepared_xacts p WHERE p.database = current_database()))
  ORDER BY r LIMIT 1;
  DELETE FROM attune_capture.spared s
  WHERE (s.running_at <= horizon AND pg_visible_in_snapshot(s.xid, snapshot)) OR s.xid >= pg_snapshot_xmax(snapshot);
  WITH gone AS (
    DELETE FROM attune_capture.log WHERE ctid = ANY (ARRAY(
      SELECT oldest.ctid FROM (
        SELECT l.ctid, l.logged_at FROM attune_capture.log l
        WHERE l.xid < least(oldest_here, pg_snapshot_xmax(snapshot)) AND pg_visible_in_snapshot(l.xid, snapshot)
          AND l.xid <> ALL (ARRAY(SELECT s.xid FROM attune_capture.spared s))
        ORDER BY l.xid LIMIT {batch}) oldest
      WHERE oldest.logged_at <= horizon))
    RETURNING xid)
  SELECT count(*), (SELECT g.xid FROM gone g ORDER BY g.xid DESC LIMIT 1) INTO removed, highest FROM gone;
  IF removed > 0 THEN
    DELETE FROM attune_capture.pruned WHERE xid <= highest OR xid >= pg_snapshot_xmax(pg_current_snapshot());
    INSERT INTO attune_capture.pruned SELECT highest WHERE NOT EXISTS (SELECT FROM attune_capture.pruned);
  END IF;
  INSERT INTO attune_capture.spared
  SELECT r, statement_timestamp() FROM pg_snapshot_xip(snapshot) r
  WHERE r < ANY (ARRAY(SELECT p.xid FROM attune_capture.pruned p WHERE p.xid < pg_snapshot_xmax(snapshot)))
  ON CONFLICT (xid) DO UPDATE SET running_at = excluded.running_at;
  DELETE FROM attune_capture.log WHERE xid > (SELECT pg_snapshot_xmax(pg_current_snapshot()));
  RETURN removed;
END
)";

// The xmin of a catalog row changes with every update of it, even one that is later undone by another.
// A partition that comes and goes between two reads leaves no row, but it does count as a deletion from pg_inherits.
// Where there are no triggers, the rules stand in: they hold views' definitions, and the settings that init rewrites.
// A server answers for clients with other roles and search paths. So where a name has several tables, or there is row
// security, the fingerprint takes in whatever decides the matter for any role.
constexpr const char* fingerprints_body = R"(
BEGIN
  RETURN QUERY {families}, roles(digest) AS MATERIALIZED (
    SELECT concat_ws('.',
      (SELECT sum(hashtext(concat(m.roleid, '.', m.member, '.', m.xmin))) FROM pg_auth_members m),
      (SELECT sum(hashtext(concat(r.oid, r.rolsuper, r.rolbypassrls, r.rolinherit))) FROM pg_roles r
       WHERE r.rolsuper OR r.rolbypassrls OR NOT r.rolinherit),
      (SELECT sum(hashtext(concat(s.setdatabase, '.', s.setrole, setting)))
       FROM pg_db_role_setting s, unnest(s.setconfig) setting
       WHERE s.setdatabase IN (0, (SELECT d.oid FROM pg_database d WHERE d.datname = current_database()))
         AND split_part(setting, '=', 1) IN ('search_path', 'role', 'row_security')))
  ), secured(digest) AS MATERIALIZED (
    SELECT sum(hashtext(concat(s.oid, '.', s.xmin))) FROM pg_class s WHERE s.relrowsecurity)
  SELECT f.position, string_agg(f.oid::text, ',' ORDER BY f.oid), to_hex(hashtextextended(concat(
    pg_is_in_recovery(),
    (SELECT string_agg(p.xmin::text, ',' ORDER BY p.oid) FROM pg_proc p
     WHERE p.proname IN ('admit', 'admit_source', 'log_table', 'changes', 'written') AND p.pronamespace = 'attune_capture'::regnamespace),
    string_agg((
      SELECT concat_ws(':', c.oid, c.xmin, c.relfilenode,
        coalesce((SELECT string_agg(concat(t.xmin, '.', (SELECT p.xmin FROM pg_proc p WHERE p.oid = t.tgfoid)), ','
                                    ORDER BY t.oid)
                  FROM pg_trigger t WHERE t.tgrelid = c.oid AND starts_with(t.tgname, 'attune_capture_')),
                 (SELECT sum(hashtext(concat(r.oid, '.', r.xmin))) FROM pg_rewrite r)::text),
        (SELECT concat(sum(hashint8extended(a.xmin::text::int8, a.attnum)), '.', CASE WHEN max(a.atttypid) >= 16384
                  THEN (SELECT sum(hashtext(concat(e.oid, '.', e.xmin))) FROM pg_enum e) END)
         FROM pg_attribute a WHERE a.attrelid = c.oid AND a.attnum > 0 AND f.is_root),
        CASE WHEN NOT f.is_root THEN (SELECT sum(i.xmin::text::int8) FROM pg_inherits i WHERE i.inhrelid = c.oid) END,
        CASE WHEN c.relrowsecurity THEN (SELECT r.digest FROM roles r) END,
        CASE WHEN c.relkind = 'v' THEN (SELECT s.digest || (SELECT r.digest FROM roles r) FROM secured s) END,
        (SELECT concat((SELECT r.digest FROM roles r), '.', sum(hashtext(concat(
                  o.oid, '.', (SELECT n.xmin FROM pg_namespace n WHERE n.oid = o.relnamespace)))))
         FROM pg_class o WHERE o.relname = c.relname AND o.relpersistence <> 't' AND f.is_root AND $1[f.position] = ''
         HAVING count(*) > 1),
        CASE WHEN c.relhassubclass THEN pg_stat_get_tuples_deleted('pg_inherits'::regclass) END)
      FROM pg_class c WHERE c.oid = f.oid), ';' ORDER BY f.oid),
    CASE WHEN count(f.oid) = 0 THEN (SELECT sum(hashtext(concat(r.oid, '.', r.xmin))) FROM pg_rewrite r) END), 0))
  FROM family f GROUP BY f.position;
END
)";

struct SharedFunction {
  std::string name;
  std::string arguments;
  std::string traits;
  const char* body;
  bool for_everyone = true;

  std::string text() const {
    return fmt::format(fmt::runtime(body), fmt::arg("limit", max_entries_per_table), fmt::arg("batch", prune_batch),
                       fmt::arg("backlog", longest_backlog), fmt::arg("families", postgres_families));
  }
  std::string signature() const { return fmt::format("FUNCTION attune_capture.{}({})", name, arguments); }
};

std::vector<SharedFunction> shared_functions() {
  const std::string definer = " SECURITY DEFINER SET search_path = pg_catalog, pg_temp";
  // One plan has to serve an empty log and a long one.
  const std::string planned_once = " SET jit = off SET plan_cache_mode = force_generic_plan";
  const std::string indexed = planned_once + " SET enable_seqscan = off";
  return {
      {"log_table", "changed oid", "void" + definer, log_table_body},
      {"log_truncate", "", "trigger" + definer, log_truncate_body, false},
      {"admit", "changed oid", "boolean", admit_body},
      {"admit_source", "changed oid, was anyelement, becomes anyelement", "boolean", admit_source_body},
      // At the default of 1,000 rows, the read after each commit looks costly enough for JIT, which takes 13 ms.
      {"changes", "first xid8, beyond xid8, running xid8[], wanted oid[]",
       "TABLE (changed oid, watched text, old_text text, new_text text) STABLE ROWS 2" + definer + indexed +
           " SET enable_bitmapscan = off",
       changes_body},
      {"written", "writer xid8",
       "TABLE (space oid, changed_name text, changed oid, watched text, old_text text, new_text text) STABLE ROWS 2" +
           definer + indexed,
       written_body},
      {"prune", "seconds bigint", "bigint" + definer + indexed, prune_body},
      {"fingerprints", "text[], text[]", "TABLE (asked_at bigint, members text, digest text) STABLE" + planned_once,
       fingerprints_body},
  };
}

constexpr const char* installed_objects = R"(
  SELECT 'schema', '', false FROM pg_namespace WHERE nspname = 'attune_capture'
  UNION ALL
  SELECT c.relname::text, '', false FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE n.nspname = 'attune_capture'
  UNION ALL
  SELECT p.proname::text, p.prosrc, p.prosecdef FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
  WHERE n.nspname = 'attune_capture')";

struct InstalledObject {
  std::string body;
  bool is_definer = false;
};
using InstalledObjects = std::map<std::string, InstalledObject>;

InstalledObjects read_installed(Connection& connection) {
  InstalledObjects installed;
  connection.query({installed_objects}, [&](const ResultRow& row) {
    installed[text_cell(row, 0)] = {text_cell(row, 1), flag_cell(row, 2)};
  });
  return installed;
}

bool is_current(const SharedFunction& function, const InstalledObject& installed) {
  return installed.body == function.text() && installed.is_definer == absl::StrContains(function.traits, "DEFINER");
}

// It had no table `spared` and no `admit_source`, and other texts of these functions, which are known by their digests.
bool is_format_1(InstalledObjects installed) {
  const std::map<std::string, std::string> digests{{"admit", "5c0c932ce939241d"},
                                                   {"admit_source", short_digest("")},
                                                   {"changes", "895bdc4193805fbe"},
                                                   {"prune", "07d293eff84332ad"},
                                                   {"fingerprints", "dc3a350bd3af34bd"}};
  return installed.contains("log") && installed.contains("log_xid") && installed.contains("pruned") &&
         std::ranges::all_of(shared_functions(), [&](const SharedFunction& function) {
           const auto old = digests.find(function.name);
           return old == digests.end() ? is_current(function, installed[function.name])
                                       : short_digest(installed[function.name].body) == old->second;
         });
}

}  // namespace

bool log_is_sound(Connection& connection, std::int64_t format) {
  return format == 1 ? is_format_1(read_installed(connection)) : install_log_sql(connection).empty();
}

std::vector<std::string> functions_for_everyone() {
  std::vector<std::string> names;
  for (const SharedFunction& function : shared_functions()) {
    if (function.for_everyone) {
      names.push_back(function.name);
    }
  }
  return names;
}

std::vector<std::string> install_log_sql(Connection& connection) {
  InstalledObjects installed = read_installed(connection);
  std::vector<std::string> statements;
  for (const auto& [name, statement] : {std::pair{"schema", "CREATE SCHEMA attune_capture"},
                                        {"schema", "GRANT USAGE ON SCHEMA attune_capture TO PUBLIC"},
                                        {"log", create_log},
                                        {"log_xid", create_log_index},
                                        {"pruned", create_pruned},
                                        {"spared", create_spared}}) {
    if (!installed.contains(name)) {
      statements.emplace_back(statement);
    }
  }
  for (const SharedFunction& function : shared_functions()) {
    if (!is_current(function, installed[function.name])) {
      statements.push_back(fmt::format("CREATE OR REPLACE {}\nRETURNS {}\nLANGUAGE plpgsql AS $${}$$",
                                       function.signature(), function.traits, function.text()));
      statements.push_back(function.for_everyone ? fmt::format("GRANT EXECUTE ON {} TO PUBLIC", function.signature())
                                                 : fmt::format("REVOKE ALL ON {} FROM PUBLIC", function.signature()));
    }
  }
  return statements;
}

}  // namespace attune::detail::postgres_capture
