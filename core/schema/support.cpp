#include "core/schema/support.hpp"

#include <algorithm>
#include <set>

#include "core/schema/init_plan.hpp"
#include "core/sql/script.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

bool brings_counter_table(const Placement* placement) {
  return std::ranges::count(support_objects(*placement), counter_table().name, &SupportObject::name) != 0;
}

}  // namespace

std::vector<SupportObject> support_objects(const Placement& placement) {
  std::vector<SupportObject> objects = support_tables(placement.dialect(), placement.mapped());
  for (const Attribute& attribute : placement.mapped().attributes) {
    if (attribute.generation.strategy == KeyStrategy::sequence && placement.dialect() == Dialect::postgres) {
      const TableName name = native_sequence(placement, attribute);
      objects.push_back({name, {"CREATE SEQUENCE IF NOT EXISTS " + quote_table(name)}, true});
    }
  }
  return objects;
}

std::vector<std::string> support_sql(std::span<const Placement* const> placements) {
  std::vector<std::string> statements;
  std::set<TableName> done;
  for (const Placement* placement : placements) {
    for (SupportObject& object : support_objects(*placement)) {
      if (done.insert(object.name).second) {
        append_statements(statements, std::move(object.statements));
      }
    }
  }
  return statements;
}

std::vector<CounterHome> separate_counter_homes(Topology& topology) {
  std::set<std::shared_ptr<ConnectionSource>> provided_for;
  for (const DatabaseContents& contents : stored_contents(topology)) {
    if (std::ranges::any_of(contents.placements, brings_counter_table)) {
      provided_for.insert(contents.database);
    }
  }
  std::vector<CounterHome> homes;
  for (const Class& mapped : topology.model().classes()) {
    const auto is_shared = [&](const Attribute& attribute) { return counts_across_shards(mapped, attribute); };
    if (topology.is_routed(mapped) && std::ranges::any_of(mapped.attributes, is_shared)) {
      auto database = shared_counter_database(*topology.settings().classes[mapped.index].router);
      if (database && provided_for.insert(database).second) {
        homes.push_back({std::move(database), &mapped});
      }
    }
  }
  return homes;
}

}  // namespace attune::detail
