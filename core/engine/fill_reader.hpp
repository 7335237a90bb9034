// Reads rows for a cache to keep, and tells whether it may: only if their connection sees what the feed sees.
// It serves one fill, or one batch of them, on one thread.
#pragma once

#include "core/engine/cache_directory.hpp"
#include "core/engine/direct_selector.hpp"

namespace attune::detail {

class FillReader final : public Reader {
 public:
  FillReader(CacheDirectory& directory, DirectSelector& direct, const ClassCache& cache)
      : directory_(directory), direct_(direct), cache_(cache) {}

  Topology& topology() override { return direct_.topology(); }
  bool is_thread_safe() const override { return false; }
  RowList select(const Placement& placement, const Selection& selection) override;
  void compute(const Placement& placement, const Selection& reads, FunctionRef<void(Connection&)> query) override;
  ConnectionHandle connection(const Placement& placement) override { return direct_.connection(placement); }

  ClassCache::Origin origin() const { return origin_; }  // of all that `select` and `compute` read

  enum class Sight { shared, other, altered_session };

  Sight sight_during(Connection& connection, FunctionRef<void()> read);
  bool on_pooled_connection(FunctionRef<Sight(Connection&)> read);  // true if the sight was shared

 private:
  CacheDirectory& directory_;
  DirectSelector& direct_;
  const ClassCache& cache_;
  ClassCache::Origin origin_ = ClassCache::Origin::database;
};

}  // namespace attune::detail
