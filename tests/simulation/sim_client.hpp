// The real FollowerMachine and the real cache, with simulated I/O and an application around them.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "core/cache/database_cache.hpp"
#include "core/coherence/follower_machine.hpp"
#include "tests/simulation/network.hpp"
#include "tests/simulation/sim_database.hpp"
#include "tests/simulation/simulation.hpp"

namespace attune::test {

// What the clients of a run share.
struct Stage {
  RunSettings settings;
  World& world;
  SimDatabase& database;
  RunResult& result;
  std::function<Wire&(SimProcess& client, std::size_t server)> connect;
  std::size_t last_returned_commit = 0;  // the state that it made
};

class SimClient final : public SimProcess, public detail::FollowerPort {
 public:
  SimClient(Stage& stage, std::string name);

  void read();
  void commit();
  void use_late_table();
  void stop_following();  // the application goes on reading
  void crash();
  void misdirect_pool(Time duration);  // to a copy of the database as it is now, which no later write reaches
  bool relayed() const { return machine_.relayed_until() > clock(); }

 private:
  struct Read {
    SimQuery query;
    std::size_t oldest_allowed_state = 0;
  };

  void connect(std::size_t server) override;
  void send(const detail::FeedRequest& request) override { wire_->requests.send(request); }
  void disconnect() override;
  void warn(const std::string& message) override { note(message); }

  void work() override;
  void read_log();
  void use_table(int table);
  void fill(const Read& read, detail::Request request);
  void end_fill(detail::ClassCache& cache, detail::Fill& fill, const RowList& rows, const std::string& vantage);
  void judge(const Read& read, const RowList& rows, const char* origin);
  void return_from_commit(std::uint64_t barrier);
  detail::Instant hit_clock() const;

  Stage& stage_;
  detail::DatabaseCache cache_;
  std::vector<detail::ClassCache*> classes_;
  detail::FollowerMachine machine_;
  Wire* wire_ = nullptr;
  bool reading_log_ = false;
  bool stopped_ = false;
  Time pool_misdirected_until_ = 0;
  std::size_t copied_state_ = 0;
  std::map<SimQuery, std::size_t> last_own_commit_;       // of a row that the query matched, before or after
  std::map<std::uint64_t, std::size_t> waiting_commits_;  // the state that each barrier's commit made
  std::map<const detail::Fill*, std::vector<Read>> joined_;
};

}  // namespace attune::test
