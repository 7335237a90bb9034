// Rows in the order of some attributes, nulls first. It does not own them.
//
// They lie in blocks, as in a B-tree of two levels. A block knows the span of its rows' periods, so that a read at a
// date passes over the rest of a long history; no library's tree has a place for that.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "attune/function_ref.hpp"
#include "core/cache/keys.hpp"

namespace attune::detail {

// For each axis: a period is wanted if it starts no later than `start`, and ends no earlier than `end`.
struct DateBounds {
  std::int64_t start = INT64_MAX;
  std::int64_t end = INT64_MIN;
};
using AxisBounds = std::array<DateBounds, 2>;

class OrderedRows {
 public:
  struct Place {
    std::size_t block = 0;
    std::size_t at = 0;
    friend auto operator<=>(const Place&, const Place&) = default;
  };
  struct Range {
    Place first;
    Place end;
    bool empty() const { return first >= end; }
  };

  OrderedRows(const Class& mapped, std::vector<std::size_t> attributes, std::span<const RowData* const> rows);

  const std::vector<std::size_t>& attributes() const { return attributes_; }
  std::size_t bytes() const;
  void insert(const RowData* row);
  void erase(const RowData* row);

  // `values` are those of the first attributes.
  Range all() const { return {{}, {blocks_.size(), 0}}; }
  Place first_from(std::span<const ValueView> values) const;
  Place first_beyond(std::span<const ValueView> values) const;
  std::size_t estimate_rows(const Range& range) const;

  // Until `visit` gives false, and then so does this. It may leave out rows that are not in the periods.
  bool visit(const Range& range, bool backwards, const AxisBounds& periods,
             FunctionRef<bool(const RowData*)> visit) const;
  // Takes the rows at one end that agree in the first `depth` attributes out of a range that is not empty.
  Range take_group(Range& range, bool backwards, std::size_t depth) const;

 private:
  struct Block {
    std::vector<const RowData*> rows;  // never empty
    AxisBounds span;                   // the earliest start and the latest end; erasing does not narrow it
    std::uint64_t last_rank = 0;       // of the last row's first attribute
  };

  const RowData* row_at(Place place) const { return blocks_[place.block].rows[place.at]; }
  Place next(Place place) const;
  Place previous(Place place) const;
  template <class IsBefore>
  Place first_not(std::optional<std::uint64_t> rank, const IsBefore& is_before) const;
  std::uint64_t rank_of_row(const RowData* row) const;
  std::weak_ordering compare_with(const RowData* row, std::span<const ValueView> values) const;
  bool precedes(const RowData* left, const RowData* right) const;
  std::vector<const RowData*> sorted(std::span<const RowData* const> rows) const;
  Block block_of(std::span<const RowData* const> rows) const;
  void widen(Block& block, const RowData* row) const;

  const Class* mapped_;
  std::vector<std::size_t> attributes_;
  std::vector<Field> fields_;
  std::vector<Block> blocks_;
  std::size_t size_ = 0;
};

}  // namespace attune::detail
