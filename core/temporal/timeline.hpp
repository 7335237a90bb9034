// The temporal rules, as pure functions from a key's current rows to its next ones. A class without a business date
// has one period, over all time, so the same rules serve audit-only and undated classes.
#pragma once

#include <absl/container/inlined_vector.h>

#include <algorithm>
#include <span>
#include <vector>

#include "attune/function_ref.hpp"
#include "attune/model.hpp"

namespace attune::detail {

using Versions = absl::InlinedVector<Row, 1>;

// [from, to), in the values that the from and to attributes hold.
struct Period {
  Timestamp from = Timestamp::min();
  Timestamp to = Timestamp::max();

  bool empty() const { return from >= to; }
  bool contains(Timestamp moment) const { return from <= moment && moment < to; }
  Period within(const Period& other) const { return {std::max(from, other.from), std::min(to, other.to)}; }
  bool meets(const Period& other) const { return !within(other).empty(); }
  friend bool operator==(const Period&, const Period&) = default;
};

Period period_of(const Model& model, const Row& row);
const Row* version_at(const Model& model, std::span<const Row> rows, Timestamp moment);  // null if there is none

class Timeline {
 public:
  // Gives back the very row that it was given if there is nothing to change.
  using Change = FunctionRef<Row(const Row&)>;

  // New rows get `processing` as their in and out, if their class has those.
  Timeline(const Model& model, Versions rows, Period processing)
      : model_(model), rows_(std::move(rows)), processing_(processing) {}

  // Where the first row that meets `period` starts, or else the period's end.
  Timestamp free_until(const Period& period) const;

  void add(const Row& row, const Period& period);  // which has to be free
  void cut(const Period& period);
  // The row at `moment`, changed, takes the whole period.
  void replace(Timestamp moment, const Period& period, Change change);
  void change_each(const Period& period, Change change);
  void change_in_place(Timestamp moment, Change change);
  // Leaves alone the rows that `wanted` has too.
  void reset_to(std::span<const Row> wanted);
  void keep_only(std::span<const Row> rows) {
    rows_.assign(rows.begin(), rows.end());
  }  // with the dates that they have

  Versions finish() { return std::move(rows_); }

 private:
  void keep_outside(const Row& row, const Period& period);

  const Model& model_;
  Versions rows_;
  Period processing_;
};

// Either row may be missing.
struct VersionChange {
  Row before;
  Row after;
};

// What turns the stored rows into the wanted ones, with the rows that end first. A row that ends is closed at `now`,
// unless it was made then or its class keeps no history. It takes the values of its last twin in `changed_in_place`.
absl::InlinedVector<VersionChange, 1> changes_between(const Model& model, std::span<const Row> stored,
                                                      std::span<const Row> wanted,
                                                      std::span<const Row> changed_in_place, Timestamp now);

}  // namespace attune::detail
