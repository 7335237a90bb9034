#include "core/engine/followed_database.hpp"

#include <utility>

#include "core/coherence/scheduler.hpp"
#include "core/drivers/call_limits.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

FollowedDatabase::FollowedDatabase(const Placement& first, Answers& answers, CacheObserver& observer)
    : source_(first.route().database),
      local_(first.mapped().pure || first.topology().settings().mode == Mode::local),
      log_(Log::notify(first.topology().settings().loggers)),
      cache_(first.topology().settings().loggers, !local_, answers, &observer) {
  const Settings& settings = first.topology().settings();
  const Settings followed =
      local_ ? Settings{.mode = Mode::local, .lease = settings.lease, .loggers = settings.loggers} : settings;
  Scheduler* scheduler = Scheduler::of(*source_);
  follower_ = scheduler != nullptr ? scheduler->follow(followed, cache_) : make_follower(source_, followed, cache_);
}

void FollowedDatabase::listen(ClassCache& cache, std::span<const TableName> tables) {
  if (auto unheard = cache_.listen(cache, tables); !unheard.empty()) {
    follower_->watch(std::move(unheard));
  }
}

void FollowedDatabase::start(bool essential) {
  const std::unique_lock lock(starting_, CallLimits::deadline());
  if (!lock) {
    throw Unavailable(source_->name() + ": timed out waiting for another thread to open it");
  }
  if (!std::exchange(started_, true)) {
    try {
      follower_->start();
    } catch (const Unavailable& error) {
      if (essential) {
        throw;
      }
      log_.warn("carrying on without the shard {}: {}", source_->name(), error.what());
    } catch (const Invalid&) {
      refusal_ = std::current_exception();
    }
  }
  if (refusal_) {
    std::rethrow_exception(refusal_);
  }
}

}  // namespace attune::detail
