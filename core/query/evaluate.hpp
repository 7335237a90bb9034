// Answers a selection in memory, exactly as the database would for verbatim rows and exactly comparable columns.
#pragma once

#include <absl/container/inlined_vector.h>

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/query/reader.hpp"

namespace attune::detail {

class Evaluator;

// The attributes that the selection's filter and order read, or nothing if it needs the database (it joins, say).
using AttributesRead = absl::InlinedVector<std::size_t, 8>;
std::optional<AttributesRead> attributes_to_evaluate(const Selection& selection);

// A filter made ready for many rows. Threads may share it.
class Matcher {
 public:
  Matcher(const Placement& placement, const Filter& filter);
  ~Matcher();
  bool operator()(const Row& row) const;

 private:
  // Most conditions compare an attribute with a value of its type, which takes no evaluator.
  struct Test {
    Field field;
    Op op;
    ValueView value;
  };

  Filter filter_;  // has the values
  absl::InlinedVector<Test, 4> tests_;
  std::unique_ptr<const Evaluator> others_;
};

// Whether one row comes before another. Threads may share it.
class RowOrder {
 public:
  RowOrder(const Placement& placement, std::span<const Order> order);
  ~RowOrder();
  bool operator()(const Row& left, const Row& right) const;

 private:
  std::span<const Order> order_;
  std::vector<Evaluator> steps_;
};

// Appends, for each row in turn, its value for each step of the order.
void append_sort_keys(const Placement& placement, std::span<const Order> order, std::span<const Row> rows,
                      std::vector<Value>& keys);

// Applies the order, the offset and the limit.
void arrange(const Placement& placement, const Selection& selection, std::vector<Row>& rows);

}  // namespace attune::detail
