#include "core/transaction/keys/sequence_blocks.hpp"

#include <algorithm>
#include <ranges>

#include "core/drivers/call_limits.hpp"
#include "core/log/log.hpp"
#include "core/topology/support_tables.hpp"
#include "core/topology/topology.hpp"
#include "core/transaction/keys/counters.hpp"

namespace attune::detail {
namespace {

constexpr std::chrono::seconds reserving_timeout(10);

}  // namespace

ConnectionSource* SequenceBlocks::shared_home(const Storage& storage, const Attribute& attribute) {
  const KeyGeneration& generation = attribute.generation;
  if (!counts_across_shards(storage.mapped, attribute)) {
    return nullptr;
  }
  const std::lock_guard lock(mutex_);
  auto known = shared_homes_.find(&attribute);
  if (known == shared_homes_.end()) {
    const Settings& settings = storage.placement.topology().settings();
    known = shared_homes_.emplace(&attribute, shared_counter_database(*settings.classes[storage.mapped.index].router))
                .first;
    if (!known->second) {
      Log::sql(settings.loggers)
          .warn(
              "the sequence {} counts in each database, so {}.{} is not unique across shards: give its "
              "ConnectionManager an unsharded PostgreSQL url, or say hasSourceAttribute=\"true\"",
              generation.sequence, storage.mapped.name, attribute.name);
    }
  }
  return known->second.get();
}

// A new counter starts past the keys of every shard. After that, one shard that is down does not stop the others.
std::int64_t SequenceBlocks::first_value(Connection& counters, const ConnectionSource& home, const Storage& storage,
                                         const Attribute& attribute) {
  std::vector<const Placement*> shards{&storage.placement};
  if (shared_home(storage, attribute) != nullptr && !read_counter(counters, attribute.generation.sequence)) {
    shards = storage.placement.topology().placements(storage.mapped);
    if (std::ranges::find(shards, &storage.placement) == shards.end()) {
      shards.push_back(&storage.placement);
    }
  }
  std::int64_t first = attribute.generation.initial_value;
  for (const Placement* shard : shards) {
    const auto own = &shard->database() == &home ? nullptr : shard->database().open_dedicated(reserving_timeout);
    const std::int64_t unused = first_free_value(own ? *own : counters, storages_.of(*shard), attribute);
    first = attribute.generation.increment > 0 ? std::max(first, unused) : std::min(first, unused);
  }
  return first;
}

SequenceBlocks::Reserver& SequenceBlocks::reserver_for(const ConnectionSource& database) {
  const std::lock_guard lock(mutex_);
  return reservers_[&database];
}

void SequenceBlocks::refill(ConnectionSource& home, Reserver& reserver, Block& block, const Storage& storage,
                            const Attribute& attribute) {
  if (!reserver.connection) {
    reserver.connection = home.open_dedicated(reserving_timeout);
  }
  try {
    const std::int64_t start = block.aligned ? block.next : first_value(*reserver.connection, home, storage, attribute);
    const std::int64_t count = std::max<std::int64_t>(attribute.generation.batch_size, 1);
    block = {reserve_values(*reserver.connection, attribute, start, count), count, true};
  } catch (const Unavailable&) {
    reserver.connection.reset();
    throw;
  }
}

std::int64_t SequenceBlocks::next(ConnectionSource& home, const Storage& storage, const Attribute& attribute) {
  Reserver& reserver = reserver_for(home);
  const std::unique_lock lock(reserver.mutex, CallLimits::deadline());
  if (!lock) {
    throw Unavailable(home.name() + ": timed out waiting for another thread to reserve keys");
  }
  Block& block = reserver.blocks[{storage.root, attribute.index}];
  // A source that has just arrived may have keys that lie in the block.
  const std::uint64_t routes = storage.placement.topology().routes().version();
  if (std::exchange(reserver.routes_version, routes) != routes) {
    std::ranges::fill(std::views::values(reserver.blocks), Block());
  }
  if (block.left == 0 && reserver.connection) {
    try {
      refill(home, reserver, block, storage, attribute);
    } catch (const Unavailable&) {
      // The server may have restarted since the last block, so a new connection gets a chance.
      block.left = 0;
    }
  }
  if (block.left == 0) {
    refill(home, reserver, block, storage, attribute);
  }
  --block.left;
  return std::exchange(block.next, block.next + attribute.generation.increment);
}

}  // namespace attune::detail
