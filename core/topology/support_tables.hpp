// Where generated keys and drafts are kept. Attune's own tables live in the connection's default schema.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "attune/model.hpp"
#include "attune/settings.hpp"
#include "core/topology/placement.hpp"

namespace attune::detail {

struct SupportObject {
  TableName name;
  std::vector<std::string> statements;  // that create it, and may be repeated
  bool is_sequence = false;
};

SupportObject counter_table();

// Those that each database of the class has. Most classes need none.
std::vector<SupportObject> support_tables(Dialect dialect, const Class& mapped);

// The PostgreSQL sequence that an attribute with the strategy Sequence draws on.
TableName native_sequence(const Placement& placement, const Attribute& attribute);

// Whether the attribute's counter is meant to serve all the shards of its class.
bool counts_across_shards(const Class& mapped, const Attribute& attribute);
// Where such a counter is kept. Null if there is no such database, and each shard counts for itself.
std::shared_ptr<ConnectionSource> shared_counter_database(Router& router);

}  // namespace attune::detail
