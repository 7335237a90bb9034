// The blocks of simulated sequences that this process has reserved on PostgreSQL. Threads may share it.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <utility>

#include "core/transaction/flush/storage.hpp"

namespace attune::detail {

class SequenceBlocks {
 public:
  explicit SequenceBlocks(Storages& storages) : storages_(storages) {}

  // The PostgreSQL database that counts for all the shards of the class, or null if each counts for itself.
  ConnectionSource* shared_home(const Storage& storage, const Attribute& attribute);
  std::int64_t next(ConnectionSource& home, const Storage& storage, const Attribute& attribute);

 private:
  struct Block {
    std::int64_t next = 0;
    std::int64_t left = 0;
    bool aligned = false;  // with the values that the column already has
  };
  // Reserving has a connection of its own, since every pooled one may belong to a transaction that waits for a key.
  struct Reserver {
    std::timed_mutex mutex;
    std::unique_ptr<Connection> connection;
    std::uint64_t routes_version = 0;
    std::map<std::pair<const Storage*, std::size_t>, Block> blocks;
  };

  Reserver& reserver_for(const ConnectionSource& database);
  std::int64_t first_value(Connection& counters, const ConnectionSource& home, const Storage& storage,
                           const Attribute& attribute);
  void refill(ConnectionSource& home, Reserver& reserver, Block& block, const Storage& storage,
              const Attribute& attribute);

  Storages& storages_;
  std::mutex mutex_;
  std::map<const Attribute*, std::shared_ptr<ConnectionSource>> shared_homes_;
  std::map<const ConnectionSource*, Reserver> reservers_;
};

}  // namespace attune::detail
