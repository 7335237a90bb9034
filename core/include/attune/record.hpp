// An object outside any transaction, new or detached, with its dependents. A plain value.
#pragma once

#include <optional>
#include <vector>

#include "attune/as_of.hpp"
#include "attune/model.hpp"
#include "attune/row.hpp"
#include "attune/value.hpp"

namespace attune {

struct Record;

struct Dependents {
  const Relationship* relationship = nullptr;
  std::vector<Record> records;
};

// What a record was when it was detached, dependents included. A merge fails if the stored objects differ from it.
struct Origin {
  Row row{};  // no row for a new object
  AsOf dates{};
  std::vector<Row> dependents{};
};

struct Record {
  const Class* mapped = nullptr;
  // One for each attribute. A null key is generated or taken from the parent, and from and to are ignored.
  std::vector<Value> values{};
  std::vector<Dependents> dependents{};  // a merge leaves a relationship that is not listed as it is
  Origin origin{};
  // In a new record, a null leaves an attribute that has a default to the database, unless its position is here.
  std::vector<std::size_t> nulls{};
};

namespace detail {
bool leaves_to_database(const Record& record, const Attribute& attribute);
}  // namespace detail

class Session;

Record detach_row(Session& session, const Row& row, const AsOf& dates = {});

}  // namespace attune
