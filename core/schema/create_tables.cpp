#include "core/schema/create_tables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/catalog/sql_tokens.hpp"
#include "core/keys/support_tables.hpp"
#include "core/schema/ddl.hpp"
#include "core/schema/init_plan.hpp"
#include "core/schema/single_database.hpp"
#include "core/sql/names.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {
namespace {

std::vector<TableName> native_sequences_of(const Placement& placement) {
  const std::string& schema = placement.route().schema.empty() ? placement.options().schema : placement.route().schema;
  std::vector<TableName> names;
  for (const Attribute& attribute : placement.mapped().attributes) {
    if (attribute.generation.strategy == KeyStrategy::sequence && placement.dialect() == Dialect::postgres) {
      names.push_back(stored_table(Dialect::postgres, schema, attribute.generation.sequence));
    }
  }
  return names;
}

}  // namespace

std::vector<SupportObject> support_objects(const Placement& placement) {
  std::vector<SupportObject> objects;
  for (const std::string& statement : support_tables_sql(placement.dialect(), placement.mapped())) {
    // CREATE TABLE IF NOT EXISTS name
    if (const std::vector<std::string_view> words = sql_tokens(statement); is_word(words.at(1), "table")) {
      objects.push_back({{"", std::string(words.at(5))}});
    }
  }
  for (TableName& name : native_sequences_of(placement)) {
    objects.push_back({std::move(name), true});
  }
  return objects;
}

std::vector<std::string> support_sql(std::span<const Placement* const> placements) {
  std::vector<std::string> statements;
  for (const Placement* placement : placements) {
    std::vector<std::string> needed = support_tables_sql(placement->dialect(), placement->mapped());
    for (const TableName& sequence : native_sequences_of(*placement)) {
      needed.push_back("CREATE SEQUENCE IF NOT EXISTS " + quote_table(sequence));
    }
    for (std::string& statement : needed) {
      if (std::ranges::find(statements, statement) == statements.end()) {
        statements.push_back(std::move(statement));
      }
    }
  }
  return statements;
}

std::vector<std::string> model_ddl(const std::shared_ptr<const Model>& model, Dialect dialect, bool foreign_keys) {
  Topology topology(model, single_database_settings(*model, dialect));
  std::vector<std::string> statements;
  for (const DatabaseContents& contents : stored_contents(topology)) {
    const std::vector<TableDefinition> tables = define_tables(contents.placements);
    statements = plan_tables(tables, std::vector<CatalogTable>(tables.size()), foreign_keys).statements;
    append_statements(statements, support_sql(contents.placements));
  }
  return statements;
}

void create_tables(Connection& connection, std::span<const Placement* const> placements) {
  const std::vector<TableDefinition> tables = define_tables(placements, PureClasses::include);
  std::vector<std::string> statements =
      plan_tables(tables, read_catalog(connection, names_of(tables)), false).statements;
  append_statements(statements, support_sql(placements));
  if (!statements.empty()) {
    connection.execute_script(as_script(statements));
  }
}

}  // namespace attune::detail
