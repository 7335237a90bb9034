#include "shard/pool.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <random>
#include <vector>

#include "attune/error.hpp"
#include "core/drivers/call_limits.hpp"
#include "core/drivers/drivers.hpp"
#include "core/log/log.hpp"

namespace attune::detail {
namespace {

// A path is made absolute now, so that later connections do not depend on the working directory.
std::string url_to_open(const std::string& url) {
  if (dialect_of(url) != Dialect::sqlite) {
    return url;
  }
  const std::string path = url.substr(sqlite_scheme.size());
  if (path == sqlite_memory) {
    std::random_device random;
    return fmt::format("{}pool-{:x}-{:x}-{:x}", url, random(), random(), random());
  }
  if (path.empty() || path.starts_with(sqlite_memory)) {
    return url;
  }
  return std::string(sqlite_scheme) + std::filesystem::absolute(path).string();
}

// Clocks overflow if centuries are added to them.
std::chrono::milliseconds capped(std::chrono::milliseconds time) {
  return std::min<std::chrono::milliseconds>(time, std::chrono::years(1));
}

}  // namespace

Pool::Pool(const std::string& url, const PoolOptions& options, const Loggers& loggers, std::shared_ptr<TaskPool> tasks)
    : dialect_(dialect_of(url)),
      name_(without_password(url)),
      url_(url_to_open(url)),
      options_(options),
      connect_options_{.timeout = options.connect_timeout,
                       .statement_timeout = options.statement_timeout,
                       .create = options.create,
                       .loggers = loggers},
      tasks_(std::move(tasks)) {
  if (options.max_connections == 0) {
    throw Invalid(fmt::format("the pool of {} must allow at least one connection", name_));
  }
  if (dialect_ == Dialect::sqlite && url.substr(sqlite_scheme.size()).starts_with(sqlite_memory)) {
    keeper_ = connect(url_, connect_options_);
  }
}

ConnectionHandle Pool::acquire() { return hand_out(take_slot()); }

ConnectionHandle Pool::try_acquire() {
  std::unique_lock lock(mutex_);
  std::optional<Slot> slot = take_free_slot();
  lock.unlock();
  return slot ? hand_out(std::move(*slot)) : nullptr;
}

ConnectionHandle Pool::hand_out(Slot slot) {
  try {
    if (slot.connection && !is_healthy(slot)) {
      discard(slot.connection);
    }
    if (!slot.connection) {
      slot.generation = generation_;
      slot.connection = connect(url_, connect_options_);
      const std::lock_guard lock(mutex_);
      count_opened();
    }
  } catch (...) {
    give_back(std::move(slot.connection), slot.generation);
    if (has_passed(CallLimits::deadline())) {
      connect_in_background();
    }
    throw;
  }
  return {slot.connection.release(), [pool = shared_from_this(), generation = slot.generation](Connection* connection) {
            pool->give_back(std::unique_ptr<Connection>(connection), generation);
          }};
}

void Pool::count_opened() {
  ++counts_.opened;
  ++counts_.open;
}

// Getting past a silent host can take longer than any one caller has, and then none of them would ever connect.
void Pool::connect_in_background() {
  const std::lock_guard lock(mutex_);
  if (std::exchange(is_connecting_, true)) {
    return;
  }
  const auto task = [pool = weak_from_this(), url = url_, options = connect_options_, generation = generation_.load()] {
    std::unique_ptr<Connection> connection;
    try {
      connection = connect(url, options);
    } catch (...) {
      Log::sql(options.loggers).info("{}", current_error_text());
    }
    if (const std::shared_ptr<Pool> alive = pool.lock()) {
      alive->adopt(std::move(connection), generation);
    }
  };
  tasks_->run(task, TaskPool::Kind::may_hang);
}

void Pool::adopt(std::unique_ptr<Connection> connection, std::uint64_t generation) {
  const std::lock_guard lock(mutex_);
  is_connecting_ = false;
  if (connection && taken_ + idle_.size() < options_.max_connections) {
    count_opened();
    idle_.push_back({std::move(connection), Clock::now(), generation});
    plan_reaping();
  }
}

std::optional<Pool::Slot> Pool::take_free_slot() {
  if (taken_ == options_.max_connections) {
    return std::nullopt;
  }
  ++taken_;
  if (idle_.empty()) {
    return Slot();
  }
  Slot slot = std::move(idle_.back());
  idle_.pop_back();
  return slot;
}

// Waiters are served in the order that they came in.
Pool::Slot Pool::take_slot() {
  std::unique_lock lock(mutex_);
  if (std::optional<Slot> slot = take_free_slot()) {
    return std::move(*slot);
  }
  const Clock::time_point own_deadline = Clock::now() + capped(options_.wait_timeout);
  Waiter waiter;
  waiters_.push_back(&waiter);
  if (!wait_for_condition(waiter.wake, lock, std::min(own_deadline, CallLimits::deadline()),
                          [&] { return waiter.served; })) {
    std::erase(waiters_, &waiter);
    ++counts_.timeouts;
    const std::string when = CallLimits::deadline() < own_deadline
                                 ? "when the caller timed out"
                                 : fmt::format("after {} ms", options_.wait_timeout.count());
    throw Unavailable(
        fmt::format("{}: all {} connections of the pool were still in use {}", name_, options_.max_connections, when));
  }
  return std::move(waiter.slot);
}

void Pool::give_back(std::unique_ptr<Connection> connection, std::uint64_t generation) noexcept {
  if (connection && connection->in_transaction()) {
    connection->rollback();
    if (connection->in_transaction() || !connection->usable()) {
      discard(connection);
    }
  }
  Slot slot{std::move(connection), Clock::now(), generation};
  const std::lock_guard lock(mutex_);
  if (!waiters_.empty()) {
    Waiter& waiter = *waiters_.front();
    waiters_.pop_front();
    waiter.slot = std::move(slot);
    waiter.served = true;
    waiter.wake.notify_one();
    return;
  }
  --taken_;
  if (slot.connection) {
    idle_.push_back(std::move(slot));
    plan_reaping();
  }
}

// A server that went away without a word shows only when it is spoken to.
bool Pool::is_healthy(const Slot& slot) const {
  Connection& connection = *slot.connection;
  if (slot.generation != generation_ || !connection.usable()) {
    return false;
  }
  if (dialect_ == Dialect::sqlite || Clock::now() - slot.idle_since < capped(options_.check_after)) {
    return true;
  }
  return answers_within(connection, options_.connect_timeout);
}

void Pool::discard(std::unique_ptr<Connection>& connection) {
  connection.reset();
  const std::lock_guard lock(mutex_);
  --counts_.open;
  ++counts_.discarded;
}

void Pool::plan_reaping() {
  if (!idle_.empty() && options_.idle_timeout.count() > 0 && !std::exchange(will_reap_, true)) {
    tasks_->run_at(idle_.front().idle_since + capped(options_.idle_timeout), [pool = weak_from_this()] {
      if (const std::shared_ptr<Pool> alive = pool.lock()) {
        alive->reap_idle();
      }
    });
  }
}

void Pool::reap_idle() {
  std::unique_lock lock(mutex_);
  while (!idle_.empty() && Clock::now() >= idle_.front().idle_since + capped(options_.idle_timeout)) {
    Slot expired = std::move(idle_.front());
    idle_.pop_front();
    lock.unlock();
    discard(expired.connection);
    lock.lock();
  }
  will_reap_ = false;
  plan_reaping();
}

std::unique_ptr<Connection> Pool::open_dedicated(std::chrono::milliseconds timeout) {
  ConnectOptions options = connect_options_;
  options.statement_timeout = timeout;
  return connect(url_, options);
}

PoolStats Pool::stats() const {
  const std::lock_guard lock(mutex_);
  PoolStats stats = counts_;
  stats.in_use = taken_;
  stats.waiting = waiters_.size();
  return stats;
}

}  // namespace attune::detail
