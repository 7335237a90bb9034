// One process's way to the simulated database. A real Database reads, commits, waits and follows through it.
#pragma once

#include <memory>

#include "attune/connection_source.hpp"
#include "core/coherence/scheduler.hpp"
#include "tests/simulation/sim_follower.hpp"

namespace attune::test {

class SimPool final : public ConnectionSource,
                      public Router,
                      public detail::Scheduler,
                      public std::enable_shared_from_this<SimPool> {
 public:
  explicit SimPool(SimApplication& process) : process_(process) {}

  SimFollower& follower() const { return *follower_; }
  void misdirect(Time duration);  // its reads, to a copy of the database as it is now, which no later write reaches

  struct Traffic {
    int queries = 0;
    bool was_misled = false;  // a query was given other rows than the database had, which no cache is to blame for
    std::size_t committed_state = 0;
  };
  static Traffic take_traffic();  // of the calling thread, since it last asked

  Dialect dialect() const override { return Dialect::sqlite; }
  std::string name() const override { return "simulated"; }
  ConnectionHandle acquire() override;
  ConnectionHandle try_acquire() override { return acquire(); }
  std::unique_ptr<Connection> open_dedicated(std::chrono::milliseconds statement_timeout) override;

  Route route(const Value& /*source*/) override { return {shared_from_this()}; }
  std::vector<Value> sources(Type /*type*/) override { return {}; }

  std::unique_ptr<detail::Follower> follow(const Settings& settings, detail::ChangeSink& sink) override;
  detail::LogBatch read_log(const detail::LogCursor& from, std::span<const TableName> tables) override;
  void run_later(std::function<void()> job) override { process_.spawn(std::move(job)); }
  void wait(FunctionRef<bool()> is_over) override { process_.wait(is_over); }

 private:
  class SimConnection;

  SimApplication& process_;
  SimFollower* follower_ = nullptr;
  Time misdirected_until_ = 0;
  std::size_t copied_state_ = 0;
};

}  // namespace attune::test
