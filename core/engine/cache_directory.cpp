#include "core/engine/cache_directory.hpp"

#include <algorithm>

namespace attune::detail {

CacheDirectory::CacheDirectory(Topology& topology, Answers& answers, DirectoryObserver& observer)
    : unsourced_(topology.model().classes().size()),
      doubts_about_routes_(topology.routes().doubts()),
      topology_(topology),
      answers_(answers),
      observer_(observer) {}

// One database's feed can end an answer that another's cache pays for, so no cache goes before all feeds have stopped.
CacheDirectory::~CacheDirectory() {
  for (FollowedDatabase* database : databases()) {
    database->stop();
  }
  sourced_.for_each([](const Slot& slot) { delete slot.item<Sourced>(); });
}

void CacheDirectory::open_known_databases() {
  const std::vector<DatabaseContents> all = topology_.databases();
  std::vector<std::pair<FollowedDatabase*, bool>> starts;
  for (const DatabaseContents& contents : all) {
    FollowedDatabase* database = nullptr;
    for (const Placement* placement : contents.placements) {
      const MutexLock lock(mutex_);
      database = add(*placement).database;
    }
    const bool essential = std::ranges::any_of(contents.placements,
                                               [](const Placement* placement) { return !placement->mapped().source; });
    starts.emplace_back(database, essential);
  }
  topology_.helpers().share_out(starts.size(), [&](std::size_t at) { starts[at].first->start(starts[at].second); });
  for (const DatabaseContents& contents : all) {
    for (const Placement* placement : contents.placements) {
      open(*placement);
    }
  }
}

CacheDirectory::Home& CacheDirectory::add(const Placement& placement) {
  if (const auto found = homes_.find(&placement); found != homes_.end()) {
    return found->second;
  }
  auto database =
      std::ranges::find(databases_, &placement.database(), [](const auto& followed) { return &followed->source(); });
  if (database == databases_.end()) {
    database = databases_.insert(databases_.end(),
                                 std::make_unique<FollowedDatabase>(placement, answers_, observer_, feed_threads_));
  }
  ClassCache& cache = (*database)->cache().add(placement);
  if (cache.is_enabled()) {
    if (placement.mapped().source) {
      (*database)->watch_moves();
    }
    (*database)->listen(cache, cache.tables());
  }
  return homes_.emplace(&placement, Home{database->get(), &cache}).first->second;
}

CacheDirectory::Home CacheDirectory::open(const Placement& placement) {
  const Home home = [&] {
    const MutexLock lock(mutex_);
    return add(placement);
  }();
  if (home.open) {
    return home;
  }
  home.database->start(false);
  observer_.opened(*home.database, *home.cache);
  const MutexLock lock(mutex_);
  if (!std::exchange(add(placement).open, true)) {
    placement.cache() = home.cache;
    if (!placement.mapped().source) {
      unsourced_[placement.mapped().index].store(home.cache, std::memory_order_release);
    }
  }
  return home;
}

ClassCache& CacheDirectory::cache_of(const Placement& placement) {
  ClassCache* known = placement.cache().load();
  return known != nullptr ? *known : *open(placement).cache;
}

// Rows of the sources beyond these are found through answers, which count against the cache's budget.
void CacheDirectory::note_source(const Class& mapped, const ValueView& source) {
  constexpr std::size_t most_listed = 32'768;
  const std::uint64_t doubts = doubts_about_routes_.load();
  const Placement& placement = topology_.place(mapped, source);
  if (!mapped.stores_source() && !same(placement.source(), source)) {
    return;
  }
  ClassCache& cache = cache_of(placement);
  const MutexLock lock(mutex_);
  if (const Sourced* known = find_sourced(mapped.index, source)) {
    if (known->doubts < doubts) {
      known->cache = &cache;
      known->doubts = doubts;
    }
  } else if (sources_listed_ < most_listed) {
    ++sources_listed_;
    const auto hash_of_entry = [](const Sourced* entry) { return hash_value(0, entry->class_index, entry->source); };
    const auto* entry = new Sourced{mapped.index, source, &cache, doubts};
    sourced_.insert(hash_of_entry(entry), entry, 0, hash_of_entry, garbage_);
  }
}

FollowedDatabase& CacheDirectory::database_of(const Placement& placement) { return *open(placement).database; }

Follower& CacheDirectory::follower_of(const Placement& placement) const {
  const MutexLock lock(mutex_);
  return homes_.at(&placement).database->follower();
}

std::vector<FollowedDatabase*> CacheDirectory::databases() const {
  const MutexLock lock(mutex_);
  std::vector<FollowedDatabase*> all;
  all.reserve(databases_.size());
  for (const auto& database : databases_) {
    all.push_back(database.get());
  }
  return all;
}

}  // namespace attune::detail
