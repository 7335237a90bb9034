#include "config/data/loading/foreign_keys.hpp"

#include <functional>

#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

constexpr const char* postgres_references = R"(
WITH loaded AS (SELECT pg_catalog.to_regclass(name) AS id, n FROM unnest($1::text[]) WITH ORDINALITY AS given (name, n))
SELECT child.n, parent.n,
       CASE WHEN NOT k.condeferrable AND pg_catalog.pg_has_role(t.relowner, 'USAGE') THEN k.conname::text ELSE '' END
FROM pg_catalog.pg_constraint k
JOIN pg_catalog.pg_class t ON t.oid = k.conrelid
JOIN loaded child ON child.id = k.conrelid
JOIN loaded parent ON parent.id = k.confrelid
WHERE k.contype = 'f')";

constexpr const char* sqlite_references = R"(
SELECT DISTINCT child.rowid, parent.rowid, ''
FROM attune_arrays($1) child, pragma_foreign_key_list(child.c1) k, attune_arrays($1) parent
WHERE parent.c1 = k."table" COLLATE NOCASE)";

std::vector<LoadReference> read_references(Connection& connection, std::span<const TableName> tables) {
  const bool postgres = connection.dialect() == Dialect::postgres;
  ValueArray names{.type = Type::string};
  for (const TableName& table : tables) {
    names.values.emplace_back(postgres ? quote_table(table) : table.name);
  }
  std::vector<LoadReference> references;
  connection.query({postgres ? postgres_references : sqlite_references, {names}}, [&](const ResultRow& row) {
    const auto position = [&](std::size_t column) {
      return static_cast<std::size_t>(row.get(column).get<std::int64_t>() - 1);
    };
    references.push_back({position(0), position(1), to_text(row.get(2))});
  });
  return references;
}

}  // namespace

LoadOrder order_by_foreign_keys(Connection& connection, std::span<const TableName> tables) {
  enum class Mark { new_table, on_path, placed };
  const std::vector<LoadReference> references = read_references(connection, tables);
  std::vector<Mark> marks(tables.size(), Mark::new_table);
  LoadOrder order;
  const std::function<void(std::size_t)> place = [&](std::size_t table) {
    if (marks[table] != Mark::new_table) {
      return;
    }
    marks[table] = Mark::on_path;
    for (const LoadReference& reference : references) {
      if (reference.child == table && marks[reference.parent] == Mark::on_path) {
        order.backward.push_back(reference);
      } else if (reference.child == table) {
        place(reference.parent);
      }
    }
    marks[table] = Mark::placed;
    order.tables.push_back(table);
  };
  for (std::size_t table = 0; table < tables.size(); ++table) {
    place(table);
  }
  return order;
}

}  // namespace attune::detail
