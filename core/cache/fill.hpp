// A read of the database on behalf of a cache entry. It is the token that says whether its rows may be stored, and
// the place where other threads that want the same entry wait for them.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <condition_variable>
#include <exception>
#include <memory>
#include <mutex>
#include <optional>
#include <utility>

#include "attune/query.hpp"
#include "core/cache/entry_store.hpp"
#include "core/cache/joined_tables.hpp"
#include "core/cache/misses.hpp"
#include "core/cache/request.hpp"
#include "core/cache/topic_index.hpp"
#include "core/coherence/clock.hpp"
#include "core/drivers/call_limits.hpp"

namespace attune::detail {

class Fill {
 public:
  explicit Fill(Request request) : request_(std::move(request)) {}
  Fill(Request request, RowList stored) : request_(std::move(request)), rows_(std::move(stored)), done_(true) {}

  const Request& request() const { return request_; }

  // For the leader.
  std::uint64_t position() const { return position_; }  // among the cache's recent changes, when it began
  bool may_be_repaired_later() const { return may_be_repaired_later_; }
  const std::optional<Outdated>& outdated() const { return outdated_; }  // the entry that it is to replace
  MissCause cause() const { return cause_; }
  void take_probe(const JoinProbe& probe, std::span<const Tuple> found);

  // For a thread that joined. Gives the leader's rows, or throws its error. Nothing at the deadline, or if the leader's
  // outcome was no use to others.
  std::optional<RowList> wait_until(Instant deadline) const {
    std::unique_lock lock(mutex_);
    wait_for_condition(ended_, lock, deadline, [this] { return done_; });
    if (error_) {
      std::rethrow_exception(error_);
    }
    return rows_;
  }
  bool is_done() const {
    const std::lock_guard lock(mutex_);
    return done_;
  }

 private:
  friend class ClassCache;
  friend class OpenFills;

  void end(std::optional<RowList> rows, std::exception_ptr error) {
    const std::lock_guard lock(mutex_);
    if (!std::exchange(done_, true)) {
      rows_ = std::move(rows);
      error_ = std::move(error);
      ended_.notify_all();
    }
  }

  Request request_;
  std::uint64_t hash_ = 0;
  Topics topics_;
  JoinedTables joined_;  // its topics are chosen again once the end of its page is known, or probes are made
  bool was_probed_ = false;
  std::uint64_t changes_before_ = 0;  // the cache's count of changes when it began
  std::uint64_t position_ = 0;
  std::optional<Outdated> outdated_;
  MissCause cause_ = MissCause::absent;
  bool may_be_repaired_later_ = false;
  bool is_row_ = false;  // it asks for one key of an undated class
  bool good_ = false;    // nothing that it depends on has changed since it began; under the cache's lock

  mutable std::mutex mutex_;  // guards the rest
  mutable std::condition_variable ended_;
  std::optional<RowList> rows_;
  std::exception_ptr error_;
  bool done_ = false;
};

// The fills whose tokens are still good. The cache's lock guards it.
class OpenFills {
 public:
  std::shared_ptr<Fill> find(const Request& request, std::uint64_t hash) const {
    const auto found = joinable_.find(hash);
    return found != joinable_.end() && found->second->request_ == request ? found->second : nullptr;
  }

  // A fill whose hash is taken stays void: another is under way.
  void open(const std::shared_ptr<Fill>& fill) {
    if (joinable_.emplace(fill->hash_, fill).second) {
      fill->good_ = true;
      dependents_.add(fill->topics_, fill.get());
    }
  }

  // True if its token was still good.
  bool close(Fill& fill) {
    if (!fill.good_) {
      return false;
    }
    fill.good_ = false;
    dependents_.remove(fill.topics_, &fill);
    joinable_.erase(joinable_.find(fill.hash_));
    return true;
  }

  bool has_dependents(std::uint64_t topic) const { return dependents_.has(topic); }

  void void_topic(std::uint64_t topic) {
    for (Fill* fill : dependents_.dependents(topic)) {
      close(*fill);
    }
  }

  void void_all() {
    for (const auto& [hash, fill] : joinable_) {
      fill->good_ = false;
    }
    joinable_.clear();
    dependents_.clear();
  }

 private:
  absl::flat_hash_map<std::uint64_t, std::shared_ptr<Fill>> joinable_;
  TopicIndex<Fill> dependents_;
};

}  // namespace attune::detail
