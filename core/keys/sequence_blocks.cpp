#include "core/keys/sequence_blocks.hpp"

#include <algorithm>

#include "core/keys/counters.hpp"

namespace attune::detail {

SequenceBlocks::Reserver& SequenceBlocks::reserver_for(const ConnectionSource& database) {
  const std::lock_guard lock(mutex_);
  return reservers_[&database];
}

void SequenceBlocks::refill(Reserver& reserver, Block& block, const Storage& storage, const Attribute& attribute) {
  if (!reserver.connection) {
    reserver.connection = storage.placement.database().open_dedicated(std::chrono::seconds(10));
  }
  try {
    const std::int64_t start = block.aligned ? block.next : first_free_value(*reserver.connection, storage, attribute);
    const std::int64_t count = std::max<std::int64_t>(attribute.generation.batch_size, 1);
    block = {reserve_values(*reserver.connection, attribute, start, count), count, true};
  } catch (const Unavailable&) {
    reserver.connection.reset();
    throw;
  }
}

std::int64_t SequenceBlocks::next(const Storage& storage, const Attribute& attribute) {
  Reserver& reserver = reserver_for(storage.placement.database());
  const std::lock_guard lock(reserver.mutex);
  Block& block = reserver.blocks[{storage.root, attribute.index}];
  if (block.left == 0 && reserver.connection) {
    try {
      refill(reserver, block, storage, attribute);
    } catch (const Unavailable&) {
      // The server may have restarted since the last block, so a new connection gets a chance.
      block.left = 0;
    }
  }
  if (block.left == 0) {
    refill(reserver, block, storage, attribute);
  }
  --block.left;
  return std::exchange(block.next, block.next + attribute.generation.increment);
}

}  // namespace attune::detail
