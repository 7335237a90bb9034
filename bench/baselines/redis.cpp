// A GET from a Redis that holds only the keys asked for.
#include <fmt/core.h>

#include "bench/baselines/others.hpp"
#include "bench/baselines/raw_redis.hpp"
#include "bench/parts.hpp"

namespace attune::bench {

void declare_redis(const std::vector<int>& keys) {
  declare("redis/get", [keys](benchmark::State& state) {
    const RedisServer server;
    RawRedis redis(server.port());
    const auto key_of = [](int id) { return fmt::format("account:{}", id); };
    for (const int id : keys) {
      redis.run({"SET", key_of(id), fmt::format("{},account_{:08},checking,{}", id / accounts_per_customer, id, id)});
    }
    cycle_through(state, keys, [&](int id) { return redis.run({"GET", key_of(id)}).value().size(); });
  })->Iterations(look_ups);
}

}  // namespace attune::bench
