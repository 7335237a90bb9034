// The grants and owners that capture needs. A restore can lose them, and no fingerprint shows that, since a missing
// right makes a statement fail but cannot make a cache stale.
#include "core/capture/dialects.hpp"
#include "core/catalog/cells.hpp"

namespace attune::detail::postgres_capture {
namespace {

// Each row has a problem, whether it breaks something now, and the statement that mends it. Everything belongs to the
// owner of the log, the keeper, since a function runs with its owner's rights.
constexpr const char* find_rights_faults = R"sql(
  WITH home AS (
    SELECT n.oid, l.oid AS log, l.relowner::regrole AS keeper
    FROM pg_namespace n JOIN pg_class l ON l.relnamespace = n.oid AND l.relname = 'log'
    WHERE n.nspname = 'attune_capture'
  ), tables AS (
    SELECT c.oid, 'attune_capture.' || quote_ident(c.relname) AS name, c.relkind, c.relowner,
           c.relrowsecurity AND c.relforcerowsecurity AS secured
    FROM home h JOIN pg_class c ON c.relnamespace = h.oid AND c.relkind IN ('r', 'v')
  ), functions AS (
    SELECT p.oid, format('attune_capture.%I(%s)', p.proname, oidvectortypes(p.proargtypes)) AS name, p.proname,
           p.proowner, p.prosecdef
    FROM home h JOIN pg_proc p ON p.pronamespace = h.oid)
  SELECT 'not every role may use the schema attune_capture', true, 'GRANT USAGE ON SCHEMA attune_capture TO PUBLIC'
  FROM home h WHERE NOT has_schema_privilege('public', h.oid, 'USAGE')
  UNION ALL
  SELECT format('not every role may read %s', t.name), true, format('GRANT SELECT ON %s TO PUBLIC', t.name)
  FROM tables t WHERE t.name = 'attune_capture.settings' AND NOT has_table_privilege('public', t.oid, 'SELECT')
  UNION ALL
  SELECT format('not every role may execute %s', f.name), true, format('GRANT EXECUTE ON FUNCTION %s TO PUBLIC', f.name)
  FROM functions f WHERE f.proname = ANY ($1::text[]) AND NOT has_function_privilege('public', f.oid, 'EXECUTE')
  UNION ALL
  SELECT DISTINCT format('%s may not execute %s, and so can add no partition to %s', c.relowner::regrole, f.name,
                         c.oid::regclass), true, format('GRANT EXECUTE ON FUNCTION %s TO PUBLIC', f.name)
  FROM functions f JOIN pg_trigger g ON g.tgfoid = f.oid AND g.tgtype & 1 = 1
  JOIN pg_class c ON c.oid = g.tgrelid AND c.relkind = 'p' WHERE NOT has_function_privilege(c.relowner, f.oid, 'EXECUTE')
  UNION ALL
  SELECT format('%s, which owns the log, may not read and write %s', h.keeper, t.name), true,
         format('GRANT ALL ON %s TO %s', t.name, h.keeper)
  FROM home h, tables t WHERE t.relkind = 'r' AND EXISTS (
    SELECT FROM unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) privilege
    WHERE NOT has_table_privilege(h.keeper, t.oid, privilege))
  UNION ALL
  SELECT format('%s is under forced row-level security', t.name), true,
         format('ALTER TABLE %s NO FORCE ROW LEVEL SECURITY', t.name)
  FROM tables t WHERE t.secured
  UNION ALL
  SELECT format('%s belongs to %s, and not to %s as the log does', o.name, o.owner::regrole, h.keeper),
         o.runs_as_owner AND NOT pg_has_role(o.owner, h.keeper, 'USAGE'),
         CASE WHEN pg_has_role(o.owner, 'USAGE') THEN $2::text END
  FROM home h, (SELECT name, proowner, prosecdef FROM functions UNION ALL SELECT name, relowner, false FROM tables)
       AS o(name, owner, runs_as_owner)
  WHERE o.owner <> h.keeper
  ORDER BY 1)sql";

}  // namespace

// It looks for itself, because it also follows the statements that create functions and tables.
const char* const give_to_log_owner_sql = R"sql(DO $$
DECLARE
  keeper CONSTANT regrole := (SELECT relowner FROM pg_catalog.pg_class WHERE oid = 'attune_capture.log'::regclass);
  home CONSTANT oid := 'attune_capture'::regnamespace;
  stray text;
BEGIN
  FOR stray IN
    SELECT 'FUNCTION ' || oid::regprocedure FROM pg_catalog.pg_proc
    WHERE pronamespace = home AND proowner <> keeper AND pg_catalog.pg_has_role(proowner, 'USAGE')
    UNION ALL
    SELECT 'TABLE ' || oid::regclass FROM pg_catalog.pg_class
    WHERE relnamespace = home AND relkind IN ('r', 'v') AND relowner <> keeper
      AND pg_catalog.pg_has_role(relowner, 'USAGE')
  LOOP
    EXECUTE pg_catalog.format('ALTER %s OWNER TO %s', stray, keeper);
  END LOOP;
END $$)sql";

std::vector<RightsFault> rights_faults(Connection& connection) {
  ValueArray for_everyone{Type::string, {}};
  for (const std::string& name : functions_for_everyone()) {
    for_everyone.values.emplace_back(name);
  }
  std::vector<RightsFault> faults;
  connection.query(
      {find_rights_faults, {for_everyone, Value(std::string(give_to_log_owner_sql))}},
      [&](const ResultRow& row) { faults.push_back({text_cell(row, 0), flag_cell(row, 1), text_cell(row, 2)}); });
  return faults;
}

}  // namespace attune::detail::postgres_capture
