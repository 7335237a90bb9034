// The transactions of one Database that hold a SQLite write lock. Threads may share it.
#pragma once

#include <mutex>
#include <vector>

#include "core/transaction/links/link.hpp"

namespace attune::detail {

class WriteLockHolders {
 public:
  void require_other_thread(const ConnectionSource& database);  // or this one would wait for itself
  void add(const Link& link);
  void remove(const Link& link);

 private:
  std::mutex mutex_;
  std::vector<const Link*> holders_;
};

}  // namespace attune::detail
