// The ordered indices of a full table, and the choice among them. It does not own the rows.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "core/cache/index_scan.hpp"
#include "core/filter/selection.hpp"

namespace attune::detail {

class TableIndices {
 public:
  // One for the key and one for each declared index, and any of `earlier` besides.
  TableIndices(const Class& mapped, std::span<const RowData* const> rows,
               std::span<const std::vector<std::size_t>> earlier = {});

  std::vector<std::vector<std::size_t>> attributes() const;  // of each
  std::size_t bytes() const;
  void insert(const RowData* row);
  void erase(const RowData* row);

  // Adds one that begins with these, unless there is one or there are too many.
  void add(std::vector<std::size_t> attributes, std::span<const RowData* const> rows);

  struct Choice {
    std::optional<IndexScan> scan;     // none if there is no index at all
    std::size_t cost = 0;              // in rows to look at
    std::vector<std::size_t> lacking;  // the attributes of an index that is worth adding
  };
  // `order` is heeded only with `enough`, the number of its first rows that will do.
  Choice choose(const Region& region, std::span<const Order> order, std::optional<std::size_t> enough) const;

  // Of a name's attributes, which the first index begins with.
  void visit_named(std::span<const ValueView> name, FunctionRef<void(const RowData*)> visit) const;

 private:
  const Class* mapped_;
  std::size_t size_;
  std::vector<OrderedRows> indices_;
};

}  // namespace attune::detail
