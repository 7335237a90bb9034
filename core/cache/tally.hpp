// Counts and sums by group, kept as rows come and go. They are exact, so they cannot drift.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "attune/query.hpp"
#include "core/filter/evaluator.hpp"
#include "core/filter/selection.hpp"
#include "core/value/value_order.hpp"

namespace attune::detail {

class Tally {
 public:
  // It takes a grouped selection whose columns are its keys and then its aggregates.
  static bool can_keep(const TupleSelection& selection);
  Tally(const Placement& placement, TupleSelection selection);

  bool is_for(const TupleSelection& selection) const;
  void add(const Row& row) { count(row, 1); }
  void remove(const Row& row) { count(row, -1); }

  bool is_broken() const { return is_broken_; }  // by a value that cannot be worked out or summed, or too many groups
  std::optional<std::vector<Tuple>> tuples() const;  // nothing if only the database can tell
  std::size_t bytes() const;

 private:
  struct Total {
    std::int64_t count = 0;
    Decimal exact;
    std::vector<double> floats;  // whose sum is the total, without rounding; the smallest first
  };
  struct Group {
    std::int64_t rows = 0;
    std::vector<Total> totals;
  };

  void count(const Row& row, int sign);
  void count_in_group(const Row& row, int sign);
  Value value_of(std::size_t aggregate, const Total& total) const;

  TupleSelection selection_;
  Evaluator filter_;
  std::vector<Evaluator> keys_;
  std::vector<Evaluator> inputs_;
  std::map<Tuple, Group, ValueOrder> groups_;
  std::int64_t adjusted_rows_ = 0;
  bool reads_values_;
  bool is_broken_ = false;
};

}  // namespace attune::detail
