// The real ServerMachine, with simulated I/O around it.
#pragma once

#include <map>
#include <set>

#include "notify/serving/server_machine.hpp"
#include "tests/simulation/network.hpp"
#include "tests/simulation/sim_database.hpp"
#include "tests/simulation/simulation.hpp"

namespace attune::test {

class SimServer final : public SimProcess, public detail::ServerPort {
 public:
  SimServer(World& world, std::string name, SimDatabase& database, Sabotage sabotage, RunResult& result);

  void accept(Wire& wire);
  void crash();

 private:
  void send(detail::ClientId client, detail::FeedReply reply) override;
  bool congested(detail::ClientId client) const override { return wires_.at(client)->replies.in_flight() >= 3; }
  void dismiss(detail::ClientId client, const std::string& reason) override;
  void describe(detail::ClientId /*client*/, detail::ClientStatus& /*status*/) const override {}

  void work() override;
  void receive(detail::ClientId client, const std::optional<detail::FeedRequest>& request);
  void try_lock();
  void read_log();

  SimDatabase& database_;
  Sabotage sabotage_;
  RunResult& result_;
  detail::ServerMachine machine_;
  std::map<detail::ClientId, Wire*> wires_;
  detail::ClientId last_client_ = 0;
  std::set<detail::ClientId> subscribed_;
  detail::Fingerprints fingerprints_;
  int lock_ = 0;
  bool busy_ = false;
  detail::Instant next_attempt_ = detail::long_ago;
};

}  // namespace attune::test
