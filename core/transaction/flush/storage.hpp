// What writing needs to know about a class in one place, worked out once for a Database. Threads may share it.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "core/topology/placement.hpp"
#include "core/transaction/flush/constraints.hpp"

namespace attune::detail {

struct StoredTable {
  const Class* owner = nullptr;
  TableName name;
  std::string quoted;
  std::vector<const Attribute*> attributes;
  std::vector<std::string> columns;  // one for each attribute, not quoted
  std::string insert_sql;
};

struct Storage {
  const Placement& placement;
  const Class& mapped;
  const ClassConstraints& constraints;
  std::vector<StoredTable> tables;  // none if the class is abstract
  const Storage* root = nullptr;    // of the class with the first table, within which keys are unique
  std::uint32_t number = 0;
  std::size_t family = 0;  // the class at the top of the hierarchy
  const Attribute* version = nullptr;
  const Attribute* identity = nullptr;  // which the database assigns
  bool aliased = false;                 // a class outside the hierarchy shows the same rows, through a view or not
};

class Storages {
 public:
  const Storage& of(const Placement& placement);

 private:
  const Storage& find_or_make(const Placement& placement);

  std::mutex mutex_;
  std::vector<ClassConstraints> constraints_;  // worked out for the first write
  std::map<const Placement*, std::unique_ptr<Storage>> storages_;
};

// `skipped` is left to the database.
std::string insert_sql(const StoredTable& table, const Attribute* skipped = nullptr);

}  // namespace attune::detail
