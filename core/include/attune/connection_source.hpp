// How the core reaches databases. Attune's pools and routers implement these, and so may an application.
// Implementations are called from many threads at once.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "attune/connection.hpp"
#include "attune/value.hpp"

namespace attune {

// Destroying it gives the connection back.
using ConnectionHandle = std::unique_ptr<Connection, std::function<void(Connection*)>>;

struct PoolStats {
  std::size_t open = 0;
  std::size_t in_use = 0;
  std::size_t waiting = 0;
  std::uint64_t opened = 0;
  std::uint64_t discarded = 0;
  std::uint64_t timeouts = 0;
};

// One database. Attune takes two sources for the same database only if they are the same object.
class ConnectionSource {
 public:
  virtual ~ConnectionSource() = default;

  virtual Dialect dialect() const = 0;
  virtual std::string name() const = 0;  // for messages, so without a password
  virtual ConnectionHandle acquire() = 0;
  // A connection outside any limit, which the caller keeps: the change log is read on one.
  virtual std::unique_ptr<Connection> open_dedicated(std::chrono::milliseconds statement_timeout) = 0;
  virtual PoolStats stats() const { return {}; }

  // A connection if one can be had without waiting for another user, and otherwise null. A transaction that holds one
  // fills the cache through this, and reads on its own where it gets null.
  virtual ConnectionHandle try_acquire() { return nullptr; }
  // The connections that are open now are out of date, and should not be handed out again.
  virtual void renew() {}
  // Outside a transaction, a read waits for another thread's query for no longer than this; 0 is no limit.
  virtual std::chrono::milliseconds statement_timeout() const { return ConnectOptions().statement_timeout; }
};

struct Route {
  std::shared_ptr<ConnectionSource> database{};
  std::string schema{};     // overrides the class's own
  std::string time_zone{};  // of columns that convert to the database's zone; empty means UTC
};

// A source value, once routed, keeps its route for the life of a Database, which follows any move from there by
// itself. New ones may appear at any time.
class Router {
 public:
  virtual ~Router() = default;

  // `source` is null for a class without a source attribute. Throws Invalid if it is unknown.
  virtual Route route(const Value& source) = 0;
  // At least one source value of this type for every route that has any.
  virtual std::vector<Value> sources(Type type) = 0;
  // A number that changes once `sources` would give something else. Without one, each query for all sources has to ask
  // for them again, and then to put the shards' cached results together.
  virtual const std::atomic<std::uint64_t>* sources_version() const { return nullptr; }
  // Databases that have no route, but to which `attune move` may have taken a source.
  virtual std::vector<std::shared_ptr<ConnectionSource>> spares() { return {}; }
};

}  // namespace attune
