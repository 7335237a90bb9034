// The connections to one database. Threads share it.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "attune/connection_source.hpp"
#include "attune/shard_options.hpp"
#include "core/threads/task_pool.hpp"

namespace attune::detail {

// A handle keeps its pool alive. No lock is held while a database is spoken to.
class Pool final : public ConnectionSource, public std::enable_shared_from_this<Pool> {
 public:
  Pool(const std::string& url, const PoolOptions& options, const Loggers& loggers, std::shared_ptr<TaskPool> tasks);

  Dialect dialect() const override { return dialect_; }
  std::string name() const override { return name_; }
  ConnectionHandle acquire() override;
  std::unique_ptr<Connection> open_dedicated(std::chrono::milliseconds timeout) override;
  PoolStats stats() const override;
  ConnectionHandle try_acquire() override;
  void renew() override { ++generation_; }
  std::chrono::milliseconds statement_timeout() const override { return options_.statement_timeout; }

 private:
  using Clock = std::chrono::steady_clock;

  // The right to one connection, which is yet to be opened if it is null.
  struct Slot {
    std::unique_ptr<Connection> connection;
    Clock::time_point idle_since;
    std::uint64_t generation = 0;  // the pool's, when the connection was opened
  };

  struct Waiter {
    std::condition_variable wake;
    bool served = false;
    Slot slot;
  };

  std::optional<Slot> take_free_slot();  // under the lock
  Slot take_slot();
  ConnectionHandle hand_out(Slot slot);
  void give_back(std::unique_ptr<Connection> connection, std::uint64_t generation) noexcept;
  void connect_in_background();
  void adopt(std::unique_ptr<Connection> connection, std::uint64_t generation);
  void count_opened();  // under the lock
  bool is_healthy(const Slot& slot) const;
  void discard(std::unique_ptr<Connection>& connection);
  void plan_reaping();  // under the lock
  void reap_idle();

  Dialect dialect_;
  std::string name_;
  std::string url_;
  PoolOptions options_;
  ConnectOptions connect_options_;
  std::unique_ptr<Connection> keeper_;  // holds an in-memory database open
  std::atomic<std::uint64_t> generation_ = 0;

  // taken_ + idle_.size() never exceeds the limit, and nothing is idle or free while anyone waits.
  mutable std::mutex mutex_;
  std::deque<Slot> idle_;  // the longest idle first
  std::deque<Waiter*> waiters_;
  std::size_t taken_ = 0;
  PoolStats counts_;
  bool will_reap_ = false;
  bool is_connecting_ = false;
  std::shared_ptr<TaskPool> tasks_;
};

}  // namespace attune::detail
