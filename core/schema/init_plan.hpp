// What `attune init` has to do to one database. Planning only reads.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "attune/init.hpp"
#include "core/capture/install.hpp"
#include "core/schema/table_definition.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

// The databases and their classes, without the pure ones.
std::vector<DatabaseContents> stored_contents(Topology& topology);

std::vector<TableName> names_of(std::span<const TableDefinition> tables);
// The tables that the views among them read, as far as those are not among them too.
std::vector<TableName> unmapped_base_tables(std::span<const TableDefinition> tables);

// In this order. Each of `steps` stands alone, so those whose tables are in use can wait for another transaction.
struct InitPlan {
  SchemaStep opening;
  std::vector<SchemaStep> steps;
  std::vector<std::string> settling;  // ends each transaction
  std::vector<std::string> closing;   // once every step is done
  // If they only suspend caching: how long the old leases last. Plan again after that.
  std::chrono::milliseconds then_wait{0};

  bool empty() const { return opening.statements.empty() && steps.empty() && settling.empty() && closing.empty(); }
};

enum class Waited {
  no,
  yes,       // for the old leases, after suspending caching
  on_paper,  // likewise, in a script that has not been run
};

void init_contents(const DatabaseContents& contents, const Settings& settings,
                   const InitOptions& options);  // runs the plans

InitPlan plan_init(Connection& connection, const DatabaseContents& contents, const Settings& settings,
                   const InitOptions& options, Waited waited);

}  // namespace attune::detail
