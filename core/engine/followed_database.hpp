// One database, this process's cache of it, and the feed that keeps that coherent. Threads may share it.
#pragma once

#include <exception>
#include <memory>
#include <mutex>

#include "core/cache/database_cache.hpp"
#include "core/coherence/follower.hpp"

namespace attune::detail {

class FollowedDatabase final : private ChangeSink {
 public:
  // A database that holds pure objects is this process's own, so it is followed in local mode.
  FollowedDatabase(const Placement& first, Answers& answers, CacheObserver& observer, std::shared_ptr<TaskPool> tasks);

  ConnectionSource& source() const { return *source_; }
  bool is_local() const { return local_; }
  DatabaseCache& cache() { return cache_; }
  Follower& follower() const { return *follower_; }

  void listen(ClassCache& cache, std::span<const TableName> tables);
  void watch_moves();  // so that the feed vouches for the routes that end here
  // Only the first call reads the log. A database that is down is followed once it is back, and is an error only if
  // it is `essential`; one that was set up for another mode or lease is an error each time.
  void start(bool essential);
  void stop() { follower_.reset(); }  // for good: nothing but the destructor may follow

 private:
  void apply(std::span<const Change> changes) override;
  void drop_everything() override;
  void reset_table(const TableState& state) override;
  void serve_until(Instant deadline) override;

  std::shared_ptr<ConnectionSource> source_;
  bool local_;
  Routes& routes_;
  bool hears_of_moves_ = false;  // the feed's own
  Log log_;
  DatabaseCache cache_;
  std::unique_ptr<Follower> follower_;
  std::timed_mutex starting_;
  bool started_ = false;
  std::exception_ptr refusal_;
};

}  // namespace attune::detail
