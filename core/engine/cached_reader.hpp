// Answers selections from the cache where it can prove them fresh, and fills it where it cannot. Threads may share it.
#pragma once

#include <exception>
#include <optional>

#include "core/engine/answer_draft.hpp"
#include "core/engine/cache_directory.hpp"
#include "core/engine/direct_selector.hpp"
#include "core/engine/fill_reader.hpp"
#include "core/engine/load_filters.hpp"
#include "core/engine/patience.hpp"
#include "core/engine/refresher.hpp"
#include "core/engine/snapshot_reader.hpp"

namespace attune::detail {

class CachedReader final : public Reader {
 public:
  // A draft is made to depend on all that is read, or is spoiled.
  CachedReader(CacheDirectory& directory, DirectSelector& direct, LoadFilters& load_filters, Refresher& refresher,
               AnswerDraft* draft = nullptr)
      : directory_(directory), direct_(direct), load_filters_(load_filters), refresher_(refresher), draft_(draft) {}

  Topology& topology() override { return direct_.topology(); }
  bool is_thread_safe() const override { return true; }
  RowList select(const Placement& placement, const Selection& selection) override;
  std::vector<RowList> select_each(const Placement& placement, const SelectionBatch& batch) override;
  std::optional<RowList> select_from_memory(const Placement& placement, const Selection& selection) override;
  std::optional<std::vector<Tuple>> tally_from_memory(const Placement& placement,
                                                      const TupleSelection& selection) override;
  void compute(const Placement& placement, const Selection& reads, FunctionRef<void(Connection&)> query) override;
  ConnectionHandle connection(const Placement& placement) override;
  std::vector<const Placement*> all_placements(const Class& mapped) override;

  RowList answer(ClassCache& cache, const Request& request);
  std::optional<RowList> remembered(ClassCache& cache, const Request& request);  // fills nothing and counts nothing
  // Nothing if plain SQL does not name them, or one belongs to a class that may not be cached for as long as this one.
  std::optional<JoinedTables> joined_tables(ClassCache& cache, const Request& request);
  bool is_answerable_in_memory(const ClassCache& cache, const Selection& selection) const;  // given its class's rows
  // False if it is still not current.
  bool refresh_full_table(ClassCache& cache, Patience& patience, FullTable::Caller caller = FullTable::Caller::reader);

 private:
  // A request that gives the whole key is answered from that key's entry, which other requests share.
  struct Narrowed {
    Request by_key;
    bool needs_verbatim = false;
  };
  struct Found {
    RowList rows;
    bool is_hit = false;
    MissCause cause = MissCause::absent;
  };

  // What the evaluator needs to answer as the database would.
  struct Evaluable {
    Shape attributes;
    bool needs_verbatim = false;
  };

  static std::optional<Evaluable> evaluable(const ClassCache& cache, const Selection& selection);
  static std::optional<Narrowed> narrow(const ClassCache& cache, const Request& request);
  static std::optional<RowList> widen(const ClassCache& cache, const Request& request, const Narrowed& narrowed,
                                      const RowList& versions);
  static MissCause cause_of_going_past(const ClassCache& cache) {
    return cache.is_enabled() ? MissCause::bypassed : MissCause::uncached;
  }
  static RowList counted(ClassCache& cache, Found found);
  Found look_up_or_fill(ClassCache& cache, const Request& request);
  Found lead_fill(ClassCache& cache, Fill& fill, Patience& patience);
  std::optional<Found> fill_without_query(ClassCache& cache, Fill& fill, Patience& patience);
  std::optional<Found> fill_by_repair(ClassCache& cache, Fill& fill);
  RowList fill_from_database(ClassCache& cache, Fill& fill);
  std::optional<Found> remembered_or_repaired(ClassCache& cache, const Request& request, Patience& patience);
  std::optional<RowList> fill_with_doubted(ClassCache& cache, const Request& request);
  static std::exception_ptr error_to_share();
  bool is_drafting() const { return draft_ != nullptr && !draft_->is_spoiled(); }
  void depend(ClassCache& cache, const Request& request);
  void spoil();
  MissCause cause_for_draft() const;
  std::optional<RowList> remembered(ClassCache& cache, const Request& request, Patience& patience);
  std::optional<RowList> without_keeping(ClassCache& cache, const Selection& selection);
  // Nothing unless the full table, once it is current, has all that the selection needs.
  std::optional<Evaluable> answerable_by_full_table(const ClassCache& cache, const Selection& selection) const;
  bool is_held_whole(const ClassCache& cache, const Filter& filter) const;
  // Has the full table read what the request needs. False if it has not, or if reading the one row is cheaper.
  bool bring_up_to_date(ClassCache& cache, const Request& request, Patience& patience);
  // With a fill that may be repaired later it gives the request's basis, and otherwise just its rows.
  std::optional<Basis> from_full_table(ClassCache& cache, const Request& request, Patience& patience,
                                       const Fill* fill = nullptr);
  void fill_together(ClassCache& cache, const SelectionBatch& missing, std::span<Request> requests,
                     const JoinedTables& joined, std::span<RowList* const> results);

  CacheDirectory& directory_;
  DirectSelector& direct_;
  LoadFilters& load_filters_;
  Refresher& refresher_;
  AnswerDraft* draft_;
};

}  // namespace attune::detail
