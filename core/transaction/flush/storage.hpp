// What writing needs to know about a class in one place, worked out once for a Database. Threads may share it.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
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
  bool may_await_key = false;           // since it has that, or a part of its key has a default
  std::vector<std::size_t> computed;
  std::vector<std::size_t> computed_or_respelt;  // PostgreSQL gives JSON, arrays and such in its own spelling
  bool aliased = false;  // a class outside the hierarchy shows the same rows, through a view or not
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

// The attributes that each write leaves unknown. Under read_committed, the next update compares their stored texts.
inline const std::vector<std::size_t>& read_back(const Storage& storage, Isolation isolation) {
  return isolation == Isolation::read_committed && !storage.mapped.is_dated() ? storage.computed_or_respelt
                                                                              : storage.computed;
}

struct InsertForm {
  std::size_t rows = 1;
  std::string_view alias;
  bool overrides_identity = false;  // on PostgreSQL
};
std::string insert_sql(const StoredTable& table, std::span<const std::size_t> left_out = {},
                       const InsertForm& form = {});

}  // namespace attune::detail
