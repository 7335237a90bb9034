#include <algorithm>
#include <iterator>
#include <map>

#include "attune/converter.hpp"
#include "core/catalog/cells.hpp"
#include "core/catalog/dialects.hpp"

namespace attune::detail {

// A qualified name is looked up in the catalog itself, because to_regclass refuses a schema that the role may not use.
const char* const postgres_families = R"(
  WITH RECURSIVE family(position, oid, is_root) AS (
    SELECT asked.position,
           CASE WHEN asked.schema = '' THEN to_regclass(quote_ident(asked.name))::oid
                ELSE (SELECT c.oid FROM pg_class c WHERE c.relname = asked.name::name AND c.relnamespace =
                        (SELECT n.oid FROM pg_namespace n WHERE n.nspname = asked.schema::name)) END,
           true
    FROM unnest($1::text[], $2::text[]) WITH ORDINALITY AS asked(schema, name, position)
    UNION
    SELECT f.position, i.inhrelid, false FROM family f JOIN pg_inherits i ON i.inhparent = f.oid)
)";

std::vector<Parameter> name_arrays(std::span<const TableName> tables) {
  ValueArray schemas{Type::string, {}};
  ValueArray names{Type::string, {}};
  for (const TableName& table : tables) {
    schemas.values.emplace_back(table.schema);
    names.values.emplace_back(table.name);
  }
  return {std::move(schemas), std::move(names)};
}

namespace {

// A view reads its tables as its owner, or as the caller.
constexpr const char* postgres_relations = R"(
  SELECT f.position, f.is_root, c.oid::int8, n.nspname::text, c.relname::text, c.relkind::text, c.relispartition,
         CASE WHEN c.relkind <> 'v' THEN row_security_active(c.oid) ELSE EXISTS (
           WITH RECURSIVE reads(oid, reader) AS (
             SELECT c.oid, c.relowner
             UNION
             SELECT d.refobjid, v.relowner FROM reads JOIN pg_class v ON v.oid = reads.oid AND v.relkind = 'v'
             JOIN pg_rewrite r ON r.ev_class = v.oid AND r.ev_type = '1'
             JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid
                             AND d.refclassid = 'pg_class'::regclass)
           SELECT FROM reads JOIN pg_class t USING (oid) JOIN pg_roles o ON o.oid = reads.reader
           WHERE t.relrowsecurity AND (row_security_active(t.oid) OR NOT (o.rolsuper OR o.rolbypassrls
                 OR (NOT t.relforcerowsecurity AND pg_has_role(o.oid, t.relowner, 'USAGE'))))) END,
         c.relhasrules OR c.oid IN (SELECT inhrelid FROM pg_inherits) OR EXISTS (
           SELECT FROM pg_attrdef a JOIN pg_depend d ON d.classid = 'pg_attrdef'::regclass AND d.objid = a.oid
           JOIN pg_proc p ON d.refclassid = 'pg_proc'::regclass AND p.oid = d.refobjid JOIN pg_language l ON l.oid = p.prolang
           WHERE a.adrelid = c.oid AND p.provolatile = 'v' AND l.lanname NOT IN ('c', 'internal')),
         c.oid IN (SELECT confrelid FROM pg_constraint WHERE contype = 'f'
                   AND (confdeltype IN ('c', 'n', 'd') OR confupdtype IN ('c', 'n', 'd'))),
         c.relhasrules, current_setting('server_encoding')
  FROM family f JOIN pg_class c ON c.oid = f.oid JOIN pg_namespace n ON n.oid = c.relnamespace
  ORDER BY f.position, f.is_root DESC, c.oid)";

// Without $2 it prints no expression of a table.
constexpr const char* postgres_columns = R"(
  WITH RECURSIVE typed(relation, number, type, modifier, not_null, has_default, domains) AS (
    SELECT attrelid, attnum, atttypid, atttypmod, false, atthasdef, '{}'::oid[] FROM pg_attribute
    WHERE attrelid = ANY ($1::int8[]::oid[]) AND attnum > 0 AND NOT attisdropped
    UNION ALL
    SELECT d.relation, d.number, t.typbasetype, greatest(d.modifier, t.typtypmod), d.not_null OR t.typnotnull,
           d.has_default OR t.typdefault IS NOT NULL, d.domains || t.oid
    FROM typed d JOIN pg_type t ON t.oid = d.type AND t.typtype = 'd')
  SELECT d.relation::int8, a.attname::text, format_type(a.atttypid, a.atttypmod),
         CASE WHEN t.typtype = 'e' THEN 'enum' ELSE t.typname::text END, d.modifier::int8,
         (a.attnotnull AND u.conrelid IS NULL) OR d.not_null,
         (d.has_default AND coalesce(pg_get_expr(e.adbin, e.adrelid) NOT LIKE 'NULL::%', true)) OR a.attidentity <> '',
         a.attidentity <> '' OR coalesce(pg_get_expr(e.adbin, e.adrelid) LIKE 'nextval(%', false),
         a.attgenerated <> '', coalesce(o.collisdeterministic, true), a.attidentity = 'a',
         EXISTS (SELECT FROM pg_constraint k WHERE k.conrelid = d.relation AND k.contype = 'c'
                 AND CASE WHEN $2 THEN pg_get_constraintdef(k.oid) = format('CHECK ((%I IS NOT NULL))', a.attname) END),
         CASE WHEN o.collname <> 'default' THEN o.oid::regcollation::text END,
         CASE WHEN d.domains <> '{}' THEN format_type(d.type, d.modifier) END, d.not_null,
         (SELECT pg_get_expr(typdefaultbin, 0) FROM pg_type WHERE oid = d.domains[1] AND NOT a.atthasdef),
         (SELECT string_agg(pg_get_expr(conbin, 0), ' AND ' ORDER BY oid) FROM pg_constraint
          WHERE contypid = ANY (d.domains) AND contype = 'c'),
         a.attgenerated = 'v', u.conrelid IS NOT NULL,
         CASE WHEN NOT EXISTS (SELECT FROM pg_depend p WHERE p.classid = 'pg_attrdef'::regclass AND p.objid = e.oid
                               AND p.refclassid <> 'pg_type'::regclass AND p.refobjid <> d.relation)
              THEN pg_get_expr(e.adbin, e.adrelid) END,
         CASE WHEN m.typtype = 'e' THEN 'enum' ELSE m.typname::text END,
         (SELECT json_agg(enumlabel ORDER BY enumsortorder)::text FROM pg_enum WHERE enumtypid IN (t.oid, m.oid))
  FROM typed d JOIN pg_type t ON t.oid = d.type AND t.typtype <> 'd'
  JOIN pg_attribute a ON a.attrelid = d.relation AND a.attnum = d.number
  LEFT JOIN pg_attrdef e ON e.adrelid = d.relation AND e.adnum = d.number AND $2
  LEFT JOIN pg_constraint u ON u.conrelid = d.relation AND u.contype = 'n' AND u.conkey[1] = d.number
                           AND NOT u.convalidated
  LEFT JOIN pg_collation o ON o.oid = a.attcollation
  LEFT JOIN pg_type m ON m.typarray = t.oid AND m.oid = t.typelem
  ORDER BY d.relation, d.number)";

// NULLS NOT DISTINCT is read from the definition, because older servers lack the column for it.
constexpr const char* postgres_indices = R"(
  SELECT i.indrelid::int8, k.n = 0, (SELECT relname::text FROM pg_class WHERE oid = i.indexrelid),
         pg_get_expr(i.indpred, i.indrelid), i.indisunique, i.indisprimary, i.indisvalid,
         pg_get_indexdef(i.indexrelid) NOT LIKE '%) NULLS NOT DISTINCT%',
         (SELECT attname::text FROM pg_attribute WHERE attrelid = i.indrelid AND attnum = i.indkey[k.n]),
         (SELECT amname::text FROM pg_class x JOIN pg_am m ON m.oid = x.relam
          WHERE x.oid = i.indexrelid AND amname NOT IN ('btree', 'hash'))
  FROM pg_index i CROSS JOIN generate_series(0, 31) AS k(n)
  WHERE i.indrelid = ANY ($1::int8[]::oid[]) AND k.n < i.indnkeyatts
  ORDER BY i.indrelid, i.indexrelid, k.n)";

constexpr const char* postgres_foreign_keys = R"(
  SELECT c.conrelid::int8, k.n = 1, n.nspname::text, t.relname::text,
         (SELECT attname::text FROM pg_attribute WHERE attrelid = c.conrelid AND attnum = k.near),
         (SELECT attname::text FROM pg_attribute WHERE attrelid = c.confrelid AND attnum = k.far),
         CASE c.confdeltype WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' WHEN 'd' THEN 'SET DEFAULT'
                            WHEN 'r' THEN 'RESTRICT' END
  FROM pg_constraint c JOIN pg_class t ON t.oid = c.confrelid JOIN pg_namespace n ON n.oid = t.relnamespace
  CROSS JOIN unnest(c.conkey, c.confkey) WITH ORDINALITY AS k(near, far, n)
  WHERE c.conrelid = ANY ($1::int8[]::oid[]) AND c.contype = 'f' AND c.conparentid = 0
  ORDER BY c.conrelid, c.oid, k.n)";

constexpr const char* postgres_checks = R"(
  SELECT c.conrelid::int8, c.conname::text,
         CASE WHEN c.convalidated AND NOT EXISTS (
                SELECT FROM pg_depend p WHERE p.classid = 'pg_constraint'::regclass AND p.objid = c.oid
                AND p.refclassid <> 'pg_type'::regclass AND p.refobjid <> c.conrelid)
              THEN pg_get_expr(c.conbin, c.conrelid, true) END
  FROM pg_constraint c WHERE c.conrelid = ANY ($1::int8[]::oid[]) AND c.contype = 'c' ORDER BY c.conrelid, c.conname)";

// pg_get_triggerdef would wait for the table's lock, so the one form of condition that matters, a call on columns,
// is read from its tree.
constexpr const char* postgres_triggers = R"sql(
  SELECT t.tgrelid::int8, t.tgname::text, t.tgtype::int8, p.prosrc, array_to_string(p.proconfig, ';'),
         p.prosecdef, t.tgenabled = 'A', t.tgparentid <> 0, t.tgattr::text <> '',
         coalesce((SELECT format('%s.%s(%s)', q.pronamespace::regnamespace, q.proname, (
                            SELECT string_agg(CASE v[1] WHEN '1' THEN 'old.' ELSE 'new.' END || a.attname, ', ' ORDER BY n)
                            FROM regexp_matches(t.tgqual::text, '\{VAR :varno (\d) :varattno (-?\d+)', 'g')
                              WITH ORDINALITY found(v, n)
                            JOIN pg_attribute a ON a.attrelid = t.tgrelid AND a.attnum = v[2]::int))
                   FROM regexp_match(t.tgqual::text, '^\{FUNCEXPR :funcid (\d+) [^{]*(?:\{VAR [^{]*)+$') part
                   JOIN pg_proc q ON q.oid = part[1]::oid), t.tgqual::text),
         format('%s.%s', p.pronamespace::regnamespace, p.proname)
  FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid
  WHERE t.tgrelid = ANY ($1::int8[]::oid[]) AND (NOT t.tgisinternal OR t.tgconstraint = 0)
  ORDER BY t.tgrelid, t.tgname)sql";

TableKind postgres_table_kind(const std::string& letter) {
  const std::map<std::string, TableKind> kinds{{"r", TableKind::table},
                                               {"p", TableKind::partitioned},
                                               {"v", TableKind::view},
                                               {"m", TableKind::materialized_view},
                                               {"f", TableKind::foreign}};
  const auto found = kinds.find(letter);
  return found == kinds.end() ? TableKind::missing : found->second;
}

bool postgres_type_is_exact(const std::string& base) {
  constexpr std::string_view exact =
      " bool int2 int4 int8 float4 float8 numeric text varchar date time timestamp timestamptz bytea uuid enum ";
  return exact.find(" " + base + " ") != std::string_view::npos;
}

void apply_type_modifier(CatalogColumn& column, int modifier) {
  constexpr int header = 4;
  if (modifier < 0) {
    return;
  }
  if (column.base == "numeric") {
    const auto packed = static_cast<unsigned>(modifier - header);
    column.size = static_cast<int>(packed >> 16U);
    column.scale = static_cast<int>((packed & 0x7FFU) ^ 0x400U) - 0x400;  // eleven bits, with a sign
  } else {
    column.size = column.base == "varchar" || column.base == "bpchar" ? modifier - header : modifier;
  }
}

void add_postgres_column(CatalogTable& table, const ResultRow& row) {
  CatalogColumn column{.name = text_cell(row, 1),
                       .declared = text_cell(row, 2),
                       .base = text_cell(row, 3),
                       .not_null = flag_cell(row, 5),
                       .not_null_unvalidated = flag_cell(row, 18),
                       .checked_not_null = flag_cell(row, 11),
                       .has_default = flag_cell(row, 6),
                       .identity = flag_cell(row, 7),
                       .computed = flag_cell(row, 8),
                       .computed_on_read = flag_cell(row, 17),
                       .refuses_own_numbers = flag_cell(row, 10),
                       .collation = text_cell(row, 12),
                       .expression = text_cell(row, 19),
                       .element = text_cell(row, 20)};
  if (const std::string labels = text_cell(row, 21); !labels.empty()) {
    std::ranges::transform(array_elements(labels, Type::string), std::back_inserter(column.labels),
                           [](const Value& label) { return label.get<std::string>(); });
  }
  if (std::string type = text_cell(row, 13); !type.empty()) {
    column.domain = {std::move(type), flag_cell(row, 14), text_cell(row, 15), text_cell(row, 16)};
  }
  column.is_text = column.base == "text" || column.base == "varchar";
  // Without an encoding, PostgreSQL takes each byte for a character.
  column.exact =
      flag_cell(row, 9) && postgres_type_is_exact(column.base) && !(column.is_text && table.encoding == "SQL_ASCII");
  apply_type_modifier(column, static_cast<int>(number_cell(row, 4)));
  table.columns.push_back(std::move(column));
}

void add_postgres_index_part(CatalogTable& table, const ResultRow& row) {
  if (flag_cell(row, 1)) {
    table.indices.push_back({.name = text_cell(row, 2),
                             .predicate = text_cell(row, 3),
                             .unique = flag_cell(row, 4),
                             .primary = flag_cell(row, 5),
                             .valid = flag_cell(row, 6),
                             .nulls_distinct = flag_cell(row, 7),
                             .method = text_cell(row, 9)});
  }
  table.indices.back().parts.push_back({.column = text_cell(row, 8)});
}

void add_postgres_foreign_key_part(CatalogTable& table, const ResultRow& row) {
  if (flag_cell(row, 1)) {
    table.foreign_keys.push_back({.target = {text_cell(row, 2), text_cell(row, 3)}, .on_delete = text_cell(row, 6)});
  }
  table.foreign_keys.back().columns.push_back(text_cell(row, 4));
  table.foreign_keys.back().target_columns.push_back(text_cell(row, 5));
}

void add_postgres_trigger(CatalogTable& table, const ResultRow& row) {
  table.triggers.push_back({.name = text_cell(row, 1),
                            .type = number_cell(row, 2),
                            .of_some_columns = flag_cell(row, 8),
                            .condition = text_cell(row, 9),
                            .function = text_cell(row, 10),
                            .function_body = text_cell(row, 3),
                            .function_settings = text_cell(row, 4),
                            .function_is_definer = flag_cell(row, 5),
                            .always_fires = flag_cell(row, 6),
                            .cloned = flag_cell(row, 7)});
}

}  // namespace

std::vector<CatalogTable> read_postgres_catalog(Connection& connection, std::span<const TableName> tables,
                                                CatalogDetail detail) {
  std::map<std::int64_t, CatalogTable> by_oid;
  std::vector<std::vector<std::int64_t>> families(tables.size());  // each with its root first
  ValueArray roots;
  ValueArray members;
  connection.query({std::string(postgres_families) + postgres_relations, name_arrays(tables)},
                   [&](const ResultRow& row) {
                     const std::int64_t oid = number_cell(row, 2);
                     by_oid[oid] = {.qualified = {text_cell(row, 3), text_cell(row, 4)},
                                    .kind = postgres_table_kind(text_cell(row, 5)),
                                    .is_partition = flag_cell(row, 6),
                                    .hides_rows = flag_cell(row, 7),
                                    .writes_spread = flag_cell(row, 8),
                                    .cascades = flag_cell(row, 9),
                                    .has_rules = flag_cell(row, 10),
                                    .encoding = text_cell(row, 11)};
                     families.at(number_cell(row, 0) - 1).push_back(oid);
                     members.values.emplace_back(oid);
                     if (flag_cell(row, 1)) {
                       roots.values.emplace_back(oid);
                     }
                   });
  const auto read = [&](const Statement& query, void (*add)(CatalogTable&, const ResultRow&)) {
    connection.query(query, [&](const ResultRow& row) { add(by_oid.at(number_cell(row, 0)), row); });
  };
  read({postgres_columns, {roots, Value(detail == CatalogDetail::all)}}, add_postgres_column);
  read({postgres_triggers, {members}}, add_postgres_trigger);
  if (detail == CatalogDetail::all) {
    read({postgres_indices, {roots}}, add_postgres_index_part);
    read({postgres_foreign_keys, {roots}}, add_postgres_foreign_key_part);
    read({postgres_checks, {roots}}, [](CatalogTable& table, const ResultRow& row) {
      table.checks.push_back({text_cell(row, 1), text_cell(row, 2)});
    });
  }

  std::vector<CatalogTable> found(tables.size());
  for (std::size_t position = 0; position < tables.size(); ++position) {
    for (const std::int64_t oid : families[position]) {
      (oid == families[position].front() ? found[position] : found[position].descendants.emplace_back()) = by_oid[oid];
    }
    found[position].name = tables[position];
  }
  return found;
}

}  // namespace attune::detail
