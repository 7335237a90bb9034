// Turns codes back into trees. Mistakes in them throw Invalid.
#pragma once

#include <absl/container/inlined_vector.h>

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "attune/code.hpp"
#include "attune/connection.hpp"
#include "attune/model.hpp"
#include "attune/query.hpp"

namespace attune::detail {

struct Step {
  const Relationship* relationship = nullptr;
  Arguments arguments;
};

using Steps = absl::InlinedVector<Step, 2>;

// What is done to the result of set operations.
struct Arrangement {
  std::vector<Order> order;  // by the positions of columns, as attributes
  std::optional<std::size_t> limit;
  std::size_t offset = 0;
};

// A query in plain SQL. Its objects are of the target's class.
struct SqlRead {
  Statement statement;
  SqlTarget target;
  bool gives_objects = false;
};

// Any read. One for rows or a count has only `first.from`.
struct Read {
  Projection first;
  std::vector<SetStep> then;
  Arrangement arrangement;
  // For a relationship, whose query has only the owner's class and dates.
  Step step;
  std::vector<Value> owner_values;  // of the attributes that the relationship reads
  std::optional<SqlRead> sql;       // then the query has only a class
};

Read read_of(const Model& model, CodeView code);
Steps steps_of(CodeView code);

// Paths that begin alike share those levels.
void add_fetch(std::vector<Fetch>& fetches, std::span<const Step> steps);

// False if it holds the address of a relationship that is not the model's own, which may be another one tomorrow.
bool names_only_own_relationships(const Model& model, CodeView code);

}  // namespace attune::detail
