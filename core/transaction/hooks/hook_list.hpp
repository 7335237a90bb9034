// The hooks that a Database has been given. Threads may share it.
#pragma once

#include <memory>
#include <mutex>
#include <utility>
#include <vector>

#include "attune/transaction.hpp"

namespace attune::detail {

struct ClassHooks {
  const Class* mapped;
  WriteHooks hooks;
};

class HookList {
 public:
  using Snapshot = std::shared_ptr<const std::vector<ClassHooks>>;  // null while there are none

  void add(const Class& mapped, WriteHooks hooks) {
    const std::lock_guard lock(mutex_);
    std::vector<ClassHooks> longer = all_ ? *all_ : std::vector<ClassHooks>();
    longer.push_back({&mapped, std::move(hooks)});
    all_ = std::make_shared<const std::vector<ClassHooks>>(std::move(longer));
  }
  Snapshot snapshot() const {
    const std::lock_guard lock(mutex_);
    return all_;
  }

 private:
  mutable std::mutex mutex_;
  Snapshot all_;
};

}  // namespace attune::detail
