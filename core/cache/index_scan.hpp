// How one ordered index serves one region of a selection. It lasts while the index does not change.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "core/cache/ordered_rows.hpp"
#include "core/cache/regions.hpp"

namespace attune::detail {

class IndexScan {
 public:
  IndexScan(const Class& mapped, const OrderedRows& index, const Region& region, std::span<const Order> order);

  // The attributes that the best index for these would begin with, and whether one does.
  static std::vector<std::size_t> best_attributes(const Class& mapped, const Region& region,
                                                  std::span<const Order> order);
  static bool begins_with(const OrderedRows& index, std::span<const std::size_t> best, const Region& region);

  std::size_t estimate_rows() const { return index_->estimate_rows(range_); }
  bool follows_order() const { return !descending_.empty() || gives_whole_order_; }  // in its first steps at least
  bool gives_whole_order() const { return gives_whole_order_; }

  // Visits the rows, and some that are not in the region. Once `has_enough`, it leaves out what the order puts later.
  void run(FunctionRef<void(const RowData*)> visit, FunctionRef<bool()> has_enough) const;

 private:
  bool run_from(std::size_t step, OrderedRows::Range range, FunctionRef<void(const RowData*)> visit,
                FunctionRef<bool()> has_enough) const;

  const OrderedRows* index_;
  OrderedRows::Range range_;
  AxisBounds periods_;
  std::size_t fixed_ = 0;                    // how many of the index's attributes have one value
  absl::InlinedVector<bool, 4> descending_;  // for those that follow, as far as they are the order's
  bool gives_whole_order_ = true;
};

}  // namespace attune::detail
