#include "core/transaction/links/write_lock_holders.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <thread>

#include "attune/error.hpp"

namespace attune::detail {

void WriteLockHolders::require_other_thread(const ConnectionSource& database) {
  const std::lock_guard lock(mutex_);
  if (std::ranges::any_of(holders_, [&](const Link* link) {
        return &link->database() == &database && link->last_user() == std::this_thread::get_id();
      })) {
    throw Invalid(
        fmt::format("this thread already has a transaction open on {}, and SQLite allows one at a time, so a second "
                    "would wait for ever: join the first, or start this one from its after_commit hook",
                    database.name()));
  }
}

void WriteLockHolders::add(const Link& link) {
  const std::lock_guard lock(mutex_);
  holders_.push_back(&link);
}

void WriteLockHolders::remove(const Link& link) {
  const std::lock_guard lock(mutex_);
  std::erase(holders_, &link);
}

}  // namespace attune::detail
