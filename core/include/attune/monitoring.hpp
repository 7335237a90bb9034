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

struct ClassStats {
  std::string name;
  std::uint64_t hits = 0;
  std::uint64_t misses = 0;
  std::uint64_t evictions = 0;      // to stay within the budget
  std::uint64_t invalidations = 0;  // entries dropped because of a change
  std::size_t entries = 0;
  std::size_t bytes = 0;
  FeedState feed = FeedState::none;  // the weakest among its shards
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
};

struct ChangeEvent {
  enum class Kind { inserted, updated, removed, missed };  // after `missed`, any object of the class may have changed

  Kind kind = Kind::missed;
  const Class* mapped = nullptr;
  Value source;
  std::vector<Value> key;  // empty for `missed`
};

using ChangeListener = std::function<void(const ChangeEvent&)>;

// The listener is not called again once the last copy is gone.
using Subscription = std::shared_ptr<void>;

struct AuditReport {
  std::size_t checked = 0;
  std::vector<std::string> mismatches;  // each names an entry that was wrong, and has been dropped
};

}  // namespace attune
