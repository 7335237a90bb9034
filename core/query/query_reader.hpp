// A Reader with one query's options. All that the query reads goes through it, so they hold at every level: in its deep
// fetches, in its joins across databases, and in whatever those read in turn.
#pragma once

#include "attune/query.hpp"
#include "core/query/reader.hpp"

namespace attune::detail {

class QueryReader final : public Reader {
 public:
  QueryReader(Reader& reader, const Query& query)
      : reader_(reader), bypass_cache_(query.bypass_cache), unfiltered_(query.unfiltered) {}

  Topology& topology() override { return reader_.topology(); }
  bool is_thread_safe() const override { return reader_.is_thread_safe(); }
  bool can_lock() const override { return reader_.can_lock(); }
  bool is_unfiltered() const override { return unfiltered_ || reader_.is_unfiltered(); }
  ConnectionHandle connection(const Placement& placement) override { return reader_.connection(placement); }
  std::vector<const Placement*> all_placements(const Class& mapped) override { return reader_.all_placements(mapped); }

  void compute(const Placement& placement, const Selection& reads, FunctionRef<void(Connection&)> query) override {
    reader_.compute(placement, bypass_cache_ ? bypassing(reads) : reads, query);
  }
  RowList select(const Placement& placement, const Selection& selection) override {
    return bypass_cache_ ? reader_.select(placement, bypassing(selection)) : reader_.select(placement, selection);
  }
  std::vector<RowList> select_each(const Placement& placement, const SelectionBatch& batch) override {
    return bypass_cache_ ? reader_.select_each(placement, {batch.attributes, batch.keys, bypassing(batch.common)})
                         : reader_.select_each(placement, batch);
  }
  std::optional<RowList> select_from_memory(const Placement& placement, const Selection& selection) override {
    return bypass_cache_ ? std::nullopt : reader_.select_from_memory(placement, selection);
  }
  std::optional<std::vector<Tuple>> tally_from_memory(const Placement& placement,
                                                      const TupleSelection& selection) override {
    return bypass_cache_ ? std::nullopt : reader_.tally_from_memory(placement, selection);
  }

 private:
  static Selection bypassing(Selection selection) {
    selection.bypass_cache = true;
    return selection;
  }

  Reader& reader_;
  bool bypass_cache_;
  bool unfiltered_;
};

}  // namespace attune::detail
