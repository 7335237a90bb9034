#include "core/schema/init_plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <random>
#include <set>

#include "core/capture/install.hpp"
#include "core/capture/stored_settings.hpp"
#include "core/catalog/cells.hpp"
#include "core/schema/ddl.hpp"
#include "core/schema/support.hpp"
#include "core/shards/recovery.hpp"
#include "core/sql/script.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

std::string random_database_id() {
  std::random_device random;
  return fmt::format("{:08x}{:08x}{:08x}", random(), random(), random());
}

// CREATE SCHEMA IF NOT EXISTS needs the right to create one even if it does exist.
std::vector<std::string> existing_schemas(Connection& connection) {
  std::vector<std::string> schemas;
  if (connection.dialect() == Dialect::postgres) {
    connection.query({"SELECT nspname::text FROM pg_namespace"},
                     [&](const ResultRow& row) { schemas.push_back(text_cell(row, 0)); });
  }
  return schemas;
}

void add_columns_to_log(ColumnsToLog& columns, const TableDefinition& definition) {
  append_statements(columns.names, definition.watched);
  append_statements(columns.names, definition.period_ends);
  columns.source = columns.source.empty() ? definition.source_column : columns.source;
}

// A table may be reached by several names, or be part of another, and then needs all their columns at once.
std::vector<SchemaStep> trigger_steps(Dialect dialect, std::span<const TableDefinition> definitions,
                                      std::span<const CatalogTable> tables) {
  std::map<TableName, ColumnsToLog> watched;
  std::map<TableName, const CatalogTable*> described;
  for (std::size_t i = 0; i < tables.size(); ++i) {
    described[tables[i].qualified] = &tables[i];
    if (i < definitions.size()) {
      add_columns_to_log(watched[tables[i].qualified], definitions[i]);
      for (const CatalogTable& descendant : tables[i].descendants) {
        add_columns_to_log(watched[descendant.qualified], definitions[i]);
      }
    }
  }
  std::vector<SchemaStep> steps;
  std::set<std::string> planned;
  std::set<TableName> done;
  for (const auto& [name, table] : described) {
    CatalogTable part = *table;
    // Partitions stay, since their row triggers are copies of this table's.
    std::erase_if(part.descendants, [&](const CatalogTable& descendant) {
      return !descendant.is_partition &&
             (described.contains(descendant.qualified) || !done.insert(descendant.qualified).second);
    });
    std::vector<std::string> statements = install_triggers_sql(dialect, part, watched[name]);
    // A mapped partition is also a part of the table above it. Functions stay, so that each step stands alone.
    std::erase_if(statements, [&](const std::string& statement) {
      const bool is_about_function = statement.starts_with("CREATE OR REPLACE") || statement.starts_with("GRANT");
      return dialect == Dialect::postgres && !is_about_function && !planned.insert(statement).second;
    });
    if (!statements.empty()) {
      steps.push_back(step_on_triggers(part, std::move(statements)));
    }
  }
  return steps;
}

// A new foreign key locks the table that it refers to.
std::vector<TableLock> referenced_tables(std::span<const TableDefinition> tables, std::span<const CatalogTable> found) {
  std::vector<TableLock> locks;
  for (std::size_t i = 0; i < tables.size(); ++i) {
    for (const ForeignKeyDefinition& key : tables[i].foreign_keys) {
      const auto target = std::ranges::find(found, key.target, &CatalogTable::name);
      if (!found[i].exists() && target != found.end() && target->is_table()) {
        std::ranges::copy(step_on_triggers(*target, {}).locks, std::back_inserter(locks));
      }
    }
  }
  return locks;
}

// `found` has the tables as they are, and `tables` as they will be.
void plan_capture(InitPlan& plan, Connection& connection, std::span<const TableDefinition> definitions,
                  std::span<const CatalogTable> found, std::vector<CatalogTable> tables) {
  std::set<TableName> created;
  for (std::size_t i = 0; i < found.size(); ++i) {
    if (!found[i].exists()) {
      created.insert(tables[i].qualified);
    }
  }
  std::ranges::move(read_catalog(connection, unmapped_base_tables(definitions)), std::back_inserter(tables));
  append_statements(plan.opening.statements, install_log_sql(connection));
  for (SchemaStep& step : trigger_steps(connection.dialect(), definitions, tables)) {
    if (connection.dialect() == Dialect::sqlite || created.contains(step.locks.front().table)) {
      append_statements(plan.opening.statements, std::move(step.statements));
    } else {
      plan.steps.push_back(std::move(step));
    }
  }
}

void plan_removal(InitPlan& plan, Connection& connection) {
  plan.steps = remove_triggers_steps(connection);
  plan.closing = remove_capture_sql(connection);
}

}  // namespace

std::vector<DatabaseContents> stored_contents(Topology& topology) {
  std::vector<DatabaseContents> all = topology.databases(Topology::Moves::followed);
  for (DatabaseContents& contents : all) {
    std::erase_if(contents.placements, [](const Placement* placement) { return placement->mapped().pure; });
  }
  std::erase_if(all, [](const DatabaseContents& contents) { return contents.placements.empty(); });
  return all;
}

std::vector<TableName> names_of(std::span<const TableDefinition> tables) {
  std::vector<TableName> names;
  std::ranges::transform(tables, std::back_inserter(names), &TableDefinition::name);
  return names;
}

std::vector<TableName> unmapped_base_tables(std::span<const TableDefinition> tables) {
  std::set<TableName> bases;
  for (const TableDefinition& table : tables) {
    bases.insert(table.base_tables.begin(), table.base_tables.end());
  }
  std::erase_if(bases, [&](const TableName& base) {
    return std::ranges::any_of(tables, [&](const TableDefinition& table) {
      return table.name.schema == base.schema && same_name(table.dialect(), table.name.name, base.name);
    });
  });
  return {bases.begin(), bases.end()};
}

InitPlan plan_init(Connection& connection, const DatabaseContents& contents, const Settings& settings,
                   const InitOptions& options, Waited waited) {
  const Dialect dialect = connection.dialect();
  std::optional<StoredSettings> stored = read_stored_settings(connection);
  const std::string difference = stored ? coherence_difference(*stored, &settings) : "";
  const bool changes = !difference.empty();
  if (changes && !options.change_coherence && !options.remove_capture) {
    throw Invalid(difference + "; to change it, run `attune init --change-coherence`");
  }
  const bool leases_ended = waited == Waited::on_paper || (waited == Waited::yes && stored && stored->changing);
  if (stored && (changes || options.remove_capture) && !leases_ended) {
    stored->changing = true;
    return {.settling = store_settings_sql(dialect, *stored),
            .then_wait = stored->lease + stored->lease / 10 + std::chrono::milliseconds(1)};
  }
  InitPlan plan;
  if (options.remove_capture) {
    plan_removal(plan, connection);
    return plan;
  }

  const std::vector<TableDefinition> tables = define_tables(contents.placements);
  const std::vector<CatalogTable> found = read_catalog(connection, names_of(tables));
  CreationPlan creation = plan_tables(tables, found, options.foreign_keys, existing_schemas(connection));
  if (dialect == Dialect::postgres && options.foreign_keys) {
    plan.opening.locks = referenced_tables(tables, found);
  }
  plan.opening.statements = std::move(creation.statements);
  append_statements(plan.opening.statements, support_sql(contents.placements));
  if (!contents.placements.empty() && allow_commits_across(contents.placements.front()->topology().known_databases())) {
    append_statements(plan.opening.statements, commit_tables_sql(connection));
  }
  if (settings.mode == Mode::local) {
    if (stored) {
      plan_removal(plan, connection);
    }
    return plan;
  }
  const std::size_t without_capture = plan.opening.statements.size();
  plan_capture(plan, connection, tables, found, std::move(creation.tables));
  const bool alters_capture = plan.opening.statements.size() > without_capture || !plan.steps.empty() || !stored ||
                              changes || stored->format != capture_format;
  if (alters_capture) {
    plan.settling =
        store_settings_sql(dialect, {stored ? stored->random_id : random_database_id(), settings.mode, settings.lease});
  }
  append_statements(plan.settling, settle_capture_sql(connection, alters_capture));
  return plan;
}

}  // namespace attune::detail
