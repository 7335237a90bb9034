// The side of a Database that reads: its caches, and the feeds that keep them fresh. Threads may share it.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

#include "attune/live.hpp"
#include "attune/monitoring.hpp"
#include "core/query/reader.hpp"
#include "core/relationship/links.hpp"
#include "core/session/run_read.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

class Answers;
class CacheDirectory;
class CachedReader;
class DirectSelector;

class Engine {
 public:
  Engine(std::shared_ptr<const Model> model, Settings settings);
  ~Engine();

  Topology& topology() { return topology_; }
  const Model& model() const { return topology_.model(); }
  const Settings& settings() const { return topology_.settings(); }
  CacheDirectory& directory() const { return *directory_; }
  Answers& answers() const;
  const RelationshipLinks& links() const { return links_; }
  CachedReader& caches() const;
  DirectSelector& direct() const;
  Reader& cached_reader() const;
  void count_database_read() const;
  void count_retry() { ++retries_; }
  std::uint64_t retries() const { return retries_; }

  // The second of a read's two calls, for when hits.hpp gives nothing. It reads through the caches, and keeps the
  // outcome as the answer to the code if it can vouch for all that was read and the answer is then needed.
  Outcome fetch(Wanted wanted, CodeView code, FunctionRef<Outcome(Reader&)> read, FunctionRef<bool()> is_needed) const;
  Outcome fetch(Wanted wanted, CodeView code, FunctionRef<Outcome(Reader&)> read) const {
    return fetch(wanted, code, read, [] { return true; });
  }

  void know_database(const Placement& placement) const;  // for recovery, in case its router has added it
  // True unless a write to the placement's tables is known to fire no trigger and no cascade.
  bool writes_spread(const Placement& placement) const;
  void forget(const Placement& placement, const Row& row) const;  // drops what is cached about the row's key
  Subscription subscribe(const Class* mapped, ChangeListener listener) const;
  Subscription subscribe(Query query, QueryListener listener) const;

 private:
  class Workings;

  void learn_uncached_columns();
  void follow(const Class* mapped) const;  // null for every class

  Topology topology_;
  RelationshipLinks links_;
  std::unique_ptr<Workings> workings_;
  CacheDirectory* directory_;
  std::atomic<std::uint64_t> retries_{0};
};

}  // namespace attune::detail
