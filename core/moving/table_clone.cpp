#include "core/moving/table_clone.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>

#include "core/catalog/cells.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

constexpr const char* has_more_than_is_cloned = R"(
  SELECT 1 FROM pg_class c WHERE c.oid = $1::text::regclass AND (c.relkind <> 'r' OR c.relrowsecurity OR c.relhasrules OR EXISTS (
    SELECT FROM pg_trigger t WHERE t.tgrelid = c.oid AND NOT t.tgisinternal AND NOT starts_with(t.tgname, 'attune_'))))";

constexpr const char* column_definitions = R"(
  SELECT concat_ws(' ', quote_ident(a.attname), format_type(a.atttypid, a.atttypmod),
    (SELECT 'COLLATE ' || a.attcollation::regcollation FROM pg_type t WHERE t.oid = a.atttypid AND t.typcollation <> a.attcollation),
    CASE WHEN a.attgenerated <> '' THEN format('GENERATED ALWAYS AS (%s) %s', pg_get_expr(d.adbin, d.adrelid),
                                               CASE a.attgenerated WHEN 's' THEN 'STORED' ELSE 'VIRTUAL' END)
         WHEN a.attidentity <> '' THEN (
           SELECT format('GENERATED %s AS IDENTITY (INCREMENT %s MINVALUE %s MAXVALUE %s START %s)',
                         CASE a.attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END, s.seqincrement, s.seqmin, s.seqmax, s.seqstart)
           FROM pg_sequence s WHERE s.seqrelid = pg_get_serial_sequence($1::text, a.attname)::regclass)
         ELSE 'DEFAULT ' || pg_get_expr(d.adbin, d.adrelid) END,
    CASE WHEN a.attnotnull THEN 'NOT NULL' END)
  FROM pg_attribute a LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
  WHERE a.attrelid = $1::text::regclass AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum)";

constexpr const char* sequences_of_defaults = R"(
  SELECT format('CREATE SEQUENCE IF NOT EXISTS %s AS %s INCREMENT %s MINVALUE %s MAXVALUE %s START %s', s.seqrelid::regclass,
                format_type(s.seqtypid, NULL), s.seqincrement, s.seqmin, s.seqmax, s.seqstart)
  FROM pg_attrdef d JOIN pg_depend n ON n.classid = 'pg_attrdef'::regclass AND n.objid = d.oid
       JOIN pg_sequence s ON s.seqrelid = n.refobjid AND n.refclassid = 'pg_class'::regclass
  WHERE d.adrelid = $1::text::regclass)";

constexpr const char* constraints_and_indices = R"(
  SELECT format('ALTER TABLE %s ADD CONSTRAINT %I %s', $1::text, conname, pg_get_constraintdef(oid)) FROM pg_constraint
  WHERE conrelid = $1::text::regclass AND contype IN ('p', 'u', 'c', 'x')
  UNION ALL
  SELECT pg_get_indexdef(i.indexrelid) FROM pg_index i
  WHERE i.indrelid = $1::text::regclass AND i.indisvalid
    AND NOT EXISTS (SELECT FROM pg_constraint k WHERE k.conrelid = i.indrelid AND k.conindid = i.indexrelid AND k.contype <> 'f')
  UNION ALL
  SELECT format('ALTER SEQUENCE %s OWNED BY %s.%I', pg_get_serial_sequence($1::text, attname), $1::text, attname) FROM pg_attribute
  WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped AND attidentity = '' AND atthasdef
    AND pg_get_serial_sequence($1::text, attname) IS NOT NULL)";

constexpr const char* foreign_keys_and_targets = R"(
  SELECT format('ALTER TABLE %s ADD CONSTRAINT %I %s', $1::text, k.conname, pg_get_constraintdef(k.oid)), n.nspname::text, c.relname::text
  FROM pg_constraint k JOIN pg_class c ON c.oid = k.confrelid JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE k.conrelid = $1::text::regclass AND k.contype = 'f' AND k.conparentid = 0)";

// The owner's rights are among them, since the clone will have another. $2 has the roles of the destination.
constexpr const char* grants_around_table = R"(
  WITH granted (object, acl) AS (
    SELECT 'TABLE ' || $1::text, coalesce(relacl, acldefault('r', relowner)) FROM pg_class WHERE oid = $1::text::regclass
    UNION ALL
    SELECT 'SCHEMA ' || quote_ident(n.nspname), coalesce(n.nspacl, acldefault('n', n.nspowner))
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = $1::text::regclass
    UNION ALL
    SELECT 'SEQUENCE ' || s.oid::regclass, coalesce(s.relacl, acldefault('s', s.relowner))
    FROM pg_attrdef d JOIN pg_depend n ON n.classid = 'pg_attrdef'::regclass AND n.objid = d.oid
         JOIN pg_class s ON s.oid = n.refobjid AND s.relkind = 'S' WHERE d.adrelid = $1::text::regclass)
  SELECT format('GRANT %s ON %s TO %s', a.privilege_type, g.object, coalesce(quote_ident(r.rolname), 'PUBLIC'))
  FROM granted g CROSS JOIN aclexplode(g.acl) a LEFT JOIN pg_roles r ON r.oid = a.grantee
  WHERE (a.grantee = 0 OR r.rolname = ANY ($2::text[])) AND a.privilege_type IN ('SELECT', 'INSERT', 'UPDATE', 'DELETE', 'USAGE'))";

std::vector<std::string> texts_of(Connection& connection, const Statement& query) {
  std::vector<std::string> texts;
  connection.query(query, [&](const ResultRow& row) { texts.push_back(to_text(row.get(0))); });
  return texts;
}

}  // namespace

std::vector<std::string> clone_tables_sql(Connection& origin, Connection& destination,
                                          std::span<const MovedTable> tables) {
  const std::vector<std::string> roles =
      texts_of(destination, {"SELECT rolname::text FROM pg_roles WHERE rolname <> current_user"});
  std::vector<std::string> statements;
  std::vector<std::string> foreign_keys;
  for (const MovedTable& table : tables) {
    if (table.is_at_destination) {
      continue;
    }
    const Value name(quote_table(table.from));
    if (table.to != table.from || !texts_of(origin, {has_more_than_is_cloned, {name}}).empty()) {
      throw Invalid(
          fmt::format("the destination lacks {}, which cannot be made for you, since it has triggers, rules, row "
                      "security, partitions or another schema: make it first, as with pg_dump --schema-only",
                      to_text(table.to)));
    }
    const auto add = [&](const Statement& query) {
      std::ranges::move(texts_of(origin, query), std::back_inserter(statements));
    };
    if (texts_of(destination, {"SELECT 1 FROM pg_namespace WHERE nspname = $1", {Value(table.to.schema)}}).empty()) {
      statements.push_back("CREATE SCHEMA IF NOT EXISTS " + quote_name(table.to.schema));
    }
    add({sequences_of_defaults, {name}});
    statements.push_back(fmt::format("CREATE TABLE {} ({})", quote_table(table.to),
                                     absl::StrJoin(texts_of(origin, {column_definitions, {name}}), ", ")));
    add({constraints_and_indices, {name}});
    add({grants_around_table, {name, ValueArray{Type::string, {roles.begin(), roles.end()}}}});
    // A key to a table that does not move would refuse every row.
    origin.query({foreign_keys_and_targets, {name}}, [&](const ResultRow& row) {
      if (std::ranges::count(tables, TableName{text_cell(row, 1), text_cell(row, 2)}, &MovedTable::from) != 0) {
        foreign_keys.push_back(text_cell(row, 0));
      }
    });
  }
  statements.insert(statements.end(), foreign_keys.begin(), foreign_keys.end());
  return statements;
}

}  // namespace attune::detail
