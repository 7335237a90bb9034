// All that a Database owns: the engine that reads, and what its transactions share. Threads may share it.
#pragma once

#include <memory>
#include <utility>

#include "core/engine/engine.hpp"
#include "core/transaction/flush/storage.hpp"
#include "core/transaction/hooks/hook_list.hpp"
#include "core/transaction/keys/sequence_blocks.hpp"
#include "core/transaction/links/write_lock_holders.hpp"

namespace attune::detail {

struct DatabaseState {
  DatabaseState(std::shared_ptr<const Model> model, Settings settings)
      : engine(std::move(model), std::move(settings)) {}

  Storages storages;
  SequenceBlocks sequence_blocks{storages};
  WriteLockHolders lock_holders;
  HookList hooks;
  Engine engine;  // last, so that it stops first: a listener on one of its threads may be in a transaction
};

}  // namespace attune::detail
