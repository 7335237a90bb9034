// Connection pools, and routing to them by source value. Threads may share both.
#pragma once

#include <memory>
#include <string>

#include "attune/connection_source.hpp"
#include "attune/shard_options.hpp"

namespace attune {

// Gives one pool for each database, however many shards and routers name it. The first to do so sets its options.
// "sqlite::memory:" is one database that is private to this object's pool for it, and lasts as long as that pool.
class Pools {
 public:
  explicit Pools(Loggers loggers = {});
  ~Pools();
  std::shared_ptr<ConnectionSource> pool(const std::string& url, const PoolOptions& options = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// The bucket of a source value, which never changes between versions or machines: the 64-bit FNV-1a hash of its text
// (an integer's in decimal), with the upper half XORed into the lower, modulo the count.
std::size_t bucket_of(const Value& source, std::size_t bucket_count);

class ShardRouter : public Router {
 public:
  explicit ShardRouter(const ShardOptions& options, std::shared_ptr<Pools> pools = std::make_shared<Pools>());
  ~ShardRouter() override;

  Route route(const Value& source) override;
  std::vector<Value> sources(Type type) override;
  const std::atomic<std::uint64_t>* sources_version() const override;
  std::vector<std::shared_ptr<ConnectionSource>> spares() override;

  const std::vector<Route>& buckets() const;
  bool is_shared(const Route& route) const;  // by several of its sources, ranges or buckets
  bool has_own_entry(const Value& source) const;

  // While the Database runs. Throws Invalid if that would move a source that already has a shard.
  void add(const std::string& source, const Shard& shard);
  void add(const ShardRange& range);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace attune
