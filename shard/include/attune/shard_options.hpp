// The databases of one connection manager, and which source values go to each. Plain values.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace attune {

struct PoolOptions {
  std::size_t max_connections = 16;
  std::chrono::milliseconds connect_timeout{5000};
  std::chrono::milliseconds wait_timeout{10'000};  // for a free connection
  std::chrono::milliseconds idle_timeout{300'000};
  std::chrono::milliseconds statement_timeout{60'000};  // outside transactions
  bool create = false;                                  // a missing SQLite file
  std::chrono::milliseconds check_after{1000};  // a connection idle for longer is tested before it is handed out
};

struct Shard {
  std::string url{};
  std::string schema{};
  std::string time_zone{};  // the database's; empty means UTC
};

struct ShardRange {
  std::int64_t first = 0;
  std::int64_t last = 0;
  Shard shard{};
};

// A source is looked for in `by_source`, then in `ranges`, and then hashed onto `buckets`.
struct ShardOptions {
  Shard unsharded{};                         // for classes without a source attribute
  std::map<std::string, Shard> by_source{};  // an integer source in decimal
  std::vector<ShardRange> ranges{};
  std::vector<Shard> buckets{};
  PoolOptions pool{};
  std::vector<std::string> spares{};  // the URLs of further databases, to which sources may be moved
};

}  // namespace attune
