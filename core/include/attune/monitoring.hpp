// What a Database tells about itself. Plain values.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "attune/connection_source.hpp"
#include "attune/model.hpp"
#include "attune/value.hpp"

namespace attune {

// Where leases come from. With `none` there is no lease: the mode is local, or the log cannot be read.
enum class FeedState { none, direct, relayed };

std::string_view to_text(FeedState feed);

// Why reads went to the database. They add up to the misses.
struct MissCounts {
  std::uint64_t absent = 0;    // never read, evicted or cleared
  std::uint64_t changed = 0;   // a change had lately dropped what the read depends on
  std::uint64_t no_lease = 0;  // the cache could not prove itself fresh
  std::uint64_t bypassed = 0;
  std::uint64_t uncached = 0;  // the class or the read is not cached at all
};

struct ClassStats {
  std::string name;
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;
  std::uint64_t evictions = 0;      // to stay within the budget
  std::uint64_t invalidations = 0;  // entries dropped because of a change
  std::size_t entries = 0;
  std::size_t bytes = 0;
  FeedState feed = FeedState::none;  // the weakest among its shards
  MissCounts missed{};
  std::uint64_t repairs = 0;  // results that were brought up to date without their query
};

struct DatabaseStats {
  std::string name;
  FeedState feed = FeedState::none;
  PoolStats pool;
};

struct Stats {
  std::uint64_t hits = 0;
  std::uint64_t database_reads = 0;  // queries for rows, in transactions too, but not those of the change log
  FeedState feed = FeedState::none;  // the weakest among the databases
  std::vector<ClassStats> classes;
  std::vector<DatabaseStats> databases;
  std::uint64_t retries = 0;  // of transactions
};

std::string to_prometheus(const Stats& stats);  // in its text format

// How a query is answered.
struct Explanation {
  // There is one for each shard.
  struct Part {
    std::string database;
    std::string sql;
    bool is_cached = false;               // the cache can answer it
    std::string cache;                    // how, or why not
    std::vector<std::string> depends_on;  // the rows whose changes concern the result
    std::vector<std::string> advice;      // what would make those fewer, or have it cached
  };

  std::vector<Part> parts;
};

std::string to_text(const Explanation& explanation);

struct ChangeEvent {
  enum class Kind { inserted, updated, removed, missed };  // after `missed`, any object of the class may have changed

  Kind kind = Kind::missed;
  const Class* mapped = nullptr;
  Value source;            // if it is in a column, `missed` is limited to this one, or has none
  std::vector<Value> key;  // without the source, and empty for `missed`
};

using ChangeListener = std::function<void(const ChangeEvent&)>;

// The listener is not called again once the last copy is gone.
using Subscription = std::shared_ptr<void>;

struct AuditReport {
  std::size_t checked = 0;
  std::vector<std::string> mismatches;  // each names an entry that was wrong, and has been dropped
};

}  // namespace attune
