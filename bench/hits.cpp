// Reads that the cache answers, against a bare hash map, and the memory that a cached row takes.
#include <memory>
#include <mutex>
#include <optional>

#include "bench/hit_timing.hpp"
#include "bench/parts.hpp"

namespace attune::bench {
namespace {

using measured::Account;
using measured::AccountFinder;

// A cache that holds every account.
struct WarmCache {
  WarmCache(const World& world, CacheType cache) : before(bytes_allocated()), db(world.open_database(cache)) {
    cache_all_accounts(db, world, cache);
    bytes_per_row = (bytes_allocated() - before) / world.accounts;
  }

  double before;
  Database db;
  double bytes_per_row = 0;
};

// Makes what benchmarks share when the first of them runs, and keeps only the latest cache, whose feed takes time.
class Shared {
 public:
  explicit Shared(const World& world) : world_(world) {}

  const BareMap& map() {
    const std::lock_guard lock(mutex_);
    return map_ ? *map_ : map_.emplace(world_.accounts);
  }
  WarmCache& cache(CacheType type) {
    const std::lock_guard lock(mutex_);
    return cache_ && type == type_ ? *cache_ : cache_.emplace(world_, type_ = type);
  }
  void release() { cache_.reset(); }

 private:
  const World& world_;
  std::mutex mutex_;
  std::optional<BareMap> map_;
  std::optional<WarmCache> cache_;
  CacheType type_ = CacheType::none;
};

void declare_key_hits(const std::string& name, CacheType type, const std::vector<int>& keys,
                      const std::shared_ptr<Shared>& shared, int threads) {
  const std::string suffix = name + (threads == 1 ? "" : "/two");
  declare("borrowed/" + suffix, [=](benchmark::State& state) {
    Database& db = shared->cache(type).db;
    auto scope = db.borrow();
    time_hits(state, db, keys, [&](int id) { return scope.find<Account>(id)->balance(); });
  })->Threads(threads);
  declare("owned/" + suffix, [=](benchmark::State& state) {
    Database& db = shared->cache(type).db;
    time_hits(state, db, keys, [&](int id) { return db.find<Account>(id)->balance(); });
    state.counters["bytes"] = benchmark::Counter(shared->cache(type).bytes_per_row, benchmark::Counter::kAvgThreads);
  })->Threads(threads);
}

void declare_list_hits(const World& world, const std::shared_ptr<Shared>& shared) {
  const std::vector<int> customers = scattered(hot_count, world.accounts / accounts_per_customer);
  declare("query/hot", [=](benchmark::State& state) {
    Database& db = shared->cache(CacheType::partial).db;
    time_hits(state, db, customers,
              [&](int id) { return db.query<Account>().where(AccountFinder::customer_id == id).list().size(); });
  });
  declare("relationship/hot", [=](benchmark::State& state) {
    Database& db = shared->cache(CacheType::partial).db;
    std::vector<measured::Customer> owners;
    owners.reserve(customers.size());
    for (const int id : customers) {
      owners.push_back(db.get<measured::Customer>(id));
    }
    time_hits(state, db, scattered(hot_count, hot_count),
              [&](int at) { return owners[static_cast<std::size_t>(at)].accounts(db).size(); });
  });
  declare("as_of/hot", [=](benchmark::State& state) {
    Database& db = shared->cache(CacheType::partial).db;
    time_hits(state, db, scattered(hot_count, position_count),
              [&](int id) { return db.find<measured::Position>(id, as_of(mid_january))->quantity(); });
  });
}

}  // namespace

void declare_hits(const World& world) {
  const auto shared = std::make_shared<Shared>(world);
  const std::vector<int> hot = scattered(hot_count, world.accounts);
  const std::vector<int> all = scattered(world.accounts, world.accounts);
  for (const auto* keys : {&hot, &all}) {
    const auto look_up = [shared, keys = *keys](benchmark::State& state) {
      const auto& rows = shared->map().rows;
      cycle_through(state, keys, [&](int id) { return rows.find(id)->second->balance; });
    };
    declare(keys == &hot ? "map/hot" : "map/all", look_up);
    if (keys == &hot) {
      declare("map/hot/two", look_up)->Threads(2);
    }
  }
  for (const CacheType type : {CacheType::full, CacheType::partial}) {
    const std::string name = type == CacheType::full ? "full" : "partial";
    declare_key_hits(name + "/hot", type, hot, shared, 1);
    declare_key_hits(name + "/hot", type, hot, shared, 2);
    declare_key_hits(name + "/all", type, all, shared, 1);
  }
  declare_list_hits(world, shared);
  declare("release", [shared](benchmark::State& state) {
    for ([[maybe_unused]] auto step : state) {
      shared->release();
    }
  })->Iterations(1);
}

}  // namespace attune::bench
