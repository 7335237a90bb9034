// A database that benchmarks work on.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "attune/attune.hpp"
#include "bench/baselines/raw_database.hpp"
#include "bench/timing.hpp"
#include "measured_model.hpp"

namespace attune::bench {

inline constexpr int hot_count = 1000;
inline constexpr int accounts_per_customer = 10;
inline constexpr int position_count = 50'000;
inline constexpr Timestamp mid_january = Date(std::chrono::year(2020) / 1 / 15);

// ACCOUNT has change capture. PLAIN_ACCOUNT has the same rows and indices, and no triggers.
struct World {
  int accounts = 0;
  bool with_plain_accounts = false;
  bool with_other_classes = false;  // rows of Customer and Position
  Mode mode = Mode::bounded;
  std::function<void(const World&)> fill_otherwise;  // for another model, in place of all the above
  std::string url;

  bool on_sqlite() const { return url.starts_with("sqlite:"); }
  void fill() const;  // an empty database
  Options options(CacheType cache = CacheType::partial) const;
  Database open_database(CacheType cache = CacheType::partial) const { return open(options(cache), measured::model()); }
  std::unique_ptr<RawDatabase> raw() const;
};

// A table of the numbers below `limit`, in the column `i`.
std::string numbers_below(int limit, const World& world);

// Brings every account into a cache, with no query result beside them.
void cache_all_accounts(Database& db, const World& world, CacheType cache);

// Reads an account, changes it and commits. Gives the new balance.
double add_to_balance(Database& db, int id);

}  // namespace attune::bench
