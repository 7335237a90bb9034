// The seam between planning a query and answering it. A Database answers from its cache, a Transaction on its own
// connections, and both get planning, fan-out, merging, relationships and deep fetches from the code above this.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "attune/connection_source.hpp"
#include "attune/filter.hpp"
#include "attune/function_ref.hpp"
#include "attune/query.hpp"
#include "attune/row.hpp"
#include "core/filter/selection.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

// Selections that differ only in the values that some attributes must equal: one level of a deep fetch.
struct SelectionBatch {
  std::vector<std::size_t> attributes;
  std::vector<std::vector<Value>> keys;  // distinct, without nulls, and of the attributes' types
  Selection common;                      // without a limit or an offset
};

class Reader {
 public:
  virtual ~Reader() = default;

  virtual Topology& topology() = 0;
  virtual bool is_thread_safe() const = 0;  // then shards are asked in parallel
  virtual bool can_lock() const { return false; }
  virtual bool is_unfiltered() const { return false; }  // then no default filter applies

  virtual RowList select(const Placement& placement, const Selection& selection) = 0;
  // One list for each key. This version makes one call of select().
  virtual std::vector<RowList> select_each(const Placement& placement, const SelectionBatch& batch);
  // The rows, if they can be had without asking the database; counts and aggregates try this first.
  virtual std::optional<RowList> select_from_memory(const Placement& /*placement*/, const Selection& /*selection*/) {
    return std::nullopt;
  }

  // The same for the tuples of partial_groups, where they are kept as rows come and go. A group without rows has none.
  virtual std::optional<std::vector<Tuple>> tally_from_memory(const Placement& /*placement*/,
                                                              const TupleSelection& /*selection*/) {
    return std::nullopt;
  }

  // For a query whose result is not a list of rows. Only the rows that `reads` selects can change that result, with the
  // tables that its filter and order join. `query` may be called again, on another connection.
  virtual void compute(const Placement& placement, const Selection& /*reads*/, FunctionRef<void(Connection&)> query) {
    query(*connection(placement));
  }
  // For what cannot be kept, such as a cursor. Each call counts as one database read.
  virtual ConnectionHandle connection(const Placement& placement) = 0;

  virtual std::vector<const Placement*> all_placements(const Class& mapped) { return topology().placements(mapped); }
};

}  // namespace attune::detail
