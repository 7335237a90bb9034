// Answers selections from the cache where it can prove them fresh, and fills it where it cannot. Threads may share it.
#pragma once

#include <exception>
#include <optional>

#include "core/engine/answer_draft.hpp"
#include "core/engine/cache_directory.hpp"
#include "core/engine/direct_selector.hpp"
#include "core/engine/fill_reader.hpp"
#include "core/engine/full_table_reader.hpp"
#include "core/engine/load_filters.hpp"
#include "core/engine/patience.hpp"

namespace attune::detail {

class CachedReader final : public Reader {
 public:
  // A draft is made to depend on all that is read, or is spoiled.
  CachedReader(CacheDirectory& directory, DirectSelector& direct, LoadFilters& load_filters,
               AnswerDraft* draft = nullptr)
      : directory_(directory), direct_(direct), load_filters_(load_filters), draft_(draft) {}

  Topology& topology() override { return direct_.topology(); }
  bool is_thread_safe() const override { return true; }
  RowList select(const Placement& placement, const Selection& selection) override;
  std::vector<RowList> select_each(const Placement& placement, const SelectionBatch& batch) override;
  std::optional<RowList> select_from_memory(const Placement& placement, const Selection& selection) override;
  void compute(const Placement& placement, const Selection& reads, FunctionRef<void(Connection&)> query) override;
  ConnectionHandle connection(const Placement& placement) override;
  std::vector<const Placement*> all_placements(const Class& mapped) override;

  RowList answer(ClassCache& cache, const Request& request);
  std::optional<RowList> remembered(ClassCache& cache, const Request& request);  // fills nothing and counts nothing
  // False if it is still not current.
  bool refresh_full_table(ClassCache& cache, Patience& patience, IfLocked if_locked = IfLocked::wait);

 private:
  // A request that gives the whole key is answered from that key's entry, which other requests share.
  struct Narrowed {
    Request by_key;
    bool needs_verbatim = false;
  };
  struct Found {
    RowList rows;
    bool is_hit = false;
  };

  static std::optional<Narrowed> narrow(const ClassCache& cache, const Request& request);
  static std::optional<RowList> widen(const ClassCache& cache, const Request& request, const Narrowed& narrowed,
                                      const RowList& versions);
  static RowList counted(ClassCache& cache, Found found);
  Found look_up_or_fill(ClassCache& cache, const Request& request);
  Found lead_fill(ClassCache& cache, const Request& request, Fill& fill, Patience& patience);
  static std::exception_ptr error_to_share();
  bool is_drafting() const { return draft_ != nullptr && !draft_->is_spoiled(); }
  void depend(ClassCache& cache, const Request& request);
  void spoil();
  // Nothing if one of them belongs to a class that may not be cached for as long as this one.
  std::optional<JoinedTables> joined_tables(ClassCache& cache, const Request& request);
  std::optional<RowList> remembered(ClassCache& cache, const Request& request, Patience& patience);
  std::optional<RowList> from_full_table(ClassCache& cache, const Request& request, Patience& patience);
  void fill_together(ClassCache& cache, const SelectionBatch& missing, std::span<Request> requests,
                     const JoinedTables& joined, std::span<RowList* const> results);

  CacheDirectory& directory_;
  DirectSelector& direct_;
  LoadFilters& load_filters_;
  AnswerDraft* draft_;
};

}  // namespace attune::detail
