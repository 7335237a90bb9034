#include "core/engine/followed_database.hpp"

#include <utility>

#include "core/coherence/scheduler.hpp"
#include "core/drivers/call_limits.hpp"
#include "core/shards/move_records.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

FollowedDatabase::FollowedDatabase(const Placement& first, Answers& answers, CacheObserver& observer,
                                   std::shared_ptr<TaskPool> tasks)
    : source_(first.route().database),
      local_(first.mapped().pure || first.topology().settings().mode == Mode::local),
      routes_(first.topology().routes()),
      log_(Log::notify(first.topology().settings().loggers)),
      cache_(first.topology().settings().loggers, !local_, answers, &observer) {
  const Settings& settings = first.topology().settings();
  const Settings followed =
      local_ ? Settings{.mode = Mode::local, .lease = settings.lease, .loggers = settings.loggers} : settings;
  Scheduler* scheduler = Scheduler::of(*source_);
  ChangeSink& sink = *this;
  follower_ = scheduler != nullptr ? scheduler->follow(followed, sink)
                                   : make_follower(source_, followed, sink, std::move(tasks));
}

void FollowedDatabase::watch_moves() {
  if (!local_ && source_->dialect() == Dialect::postgres) {
    follower_->watch({moves_table()});
  }
}

void FollowedDatabase::apply(std::span<const Change> changes) {
  if (hears_of_moves_ && std::ranges::count(changes, moves_table(), &Change::table) != 0) {
    routes_.doubt(*source_);
  }
  cache_.apply(changes);
}

void FollowedDatabase::drop_everything() {
  if (hears_of_moves_) {
    routes_.doubt(*source_);
  }
  cache_.drop_everything();
}

void FollowedDatabase::reset_table(const TableState& state) {
  if (state.table == moves_table()) {
    hears_of_moves_ = true;
    routes_.doubt(*source_);
  } else {
    cache_.reset_table(state);
  }
}

void FollowedDatabase::serve_until(Instant deadline) {
  if (hears_of_moves_) {
    routes_.vouch(*source_, deadline);
  }
  cache_.serve_until(deadline);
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
