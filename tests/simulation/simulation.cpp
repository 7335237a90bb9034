#include "tests/simulation/simulation.hpp"

#include <algorithm>
#include <array>
#include <deque>

#include "tests/simulation/sim_client.hpp"
#include "tests/simulation/sim_server.hpp"

namespace attune::test {
namespace {

constexpr Time storm_time = 5 * lease_time;
constexpr Time longest_recovery = 12 * lease_time;

class Cluster {
 public:
  explicit Cluster(const RunSettings& settings)
      : world_(settings.seed, settings.traced),
        database_(world_, settings.mode, settings.seed % 2 == 0 ? Dialect::sqlite : Dialect::postgres),
        stage_{settings, world_, database_, result_,
               [this](SimProcess& client, std::size_t server) -> Wire& { return connect(client, server); }} {
    database_.leaves_out_old_values = settings.sabotage == Sabotage::no_old_values;
    for (SimServer*& server : servers_) {
      start(server);
    }
    for (SimClient*& client : clients_) {
      start(client);
    }
  }

  RunResult run() {
    while (world_.now() < storm_time && result_.violation.empty()) {
      world_.run_until(world_.now() + world_.below(lease_time / 10));
      use_database();
      if (world_.one_in(12)) {
        inject_fault();
      }
    }
    world_.calm = true;
    database_.enable_triggers();
    while (world_.now() < storm_time + longest_recovery && !result_.recovered && result_.violation.empty()) {
      world_.run_until(world_.now() + lease_time / 8);
      read_somewhere();
      result_.recovered =
          std::ranges::all_of(clients_, [](auto* client) { return client->alive && client->relayed(); });
    }
    result_.trace = world_.trace();
    return result_;
  }

 private:
  void start(SimServer*& server) {
    server = &all_servers_.emplace_back(world_, "server " + std::to_string(all_servers_.size()), database_,
                                        stage_.settings.sabotage, result_);
  }
  void start(SimClient*& client) {
    client = &all_clients_.emplace_back(stage_, "client " + std::to_string(all_clients_.size()));
  }

  Wire& connect(SimProcess& client, std::size_t server) {
    Wire& wire = wires_.emplace_back(client, *servers_[server]);
    servers_[server]->accept(wire);
    return wire;
  }

  SimClient*& any_client() { return clients_[world_.below(std::ssize(clients_))]; }
  SimServer*& any_server() { return servers_[world_.below(std::ssize(servers_))]; }
  SimProcess& any_process() { return world_.one_in(2) ? static_cast<SimProcess&>(*any_client()) : *any_server(); }

  void read_somewhere() {
    SimClient* client = any_client();
    for (int i = 0; i < 5; ++i) {
      client->read();
    }
  }

  void use_database() {
    SimClient* client = any_client();
    read_somewhere();
    if (world_.one_in(7)) {
      client->commit();
    } else if (world_.one_in(20)) {
      database_.write_random_rows();
    } else if (world_.one_in(30)) {
      client->use_late_table();
    } else if (world_.one_in(20)) {
      database_.prepare_transaction();
    } else if (world_.one_in(25)) {
      database_.commit_prepared();
    }
  }

  void suspend(Time SimProcess::* until, const char* what) {
    SimProcess& process = any_process();
    process.*until = world_.now() + world_.below(2 * lease_time);
    process.note(what + std::to_string(process.*until / millisecond));
  }

  template <class Process>
  void crash_and_restart(Process*& process) {
    if (process->alive) {
      process->note("crashes");
      process->crash();
      world_.after(world_.below(lease_time), [this, &process] { start(process); });
    }
  }

  void leave_and_restart(SimClient*& client) {
    client->after(0, [this, &client, leaving = client] {
      leaving->note("gives up its lease");
      leaving->stop_following();
      leaving->after(lease_time / 2, [this, &client] { crash_and_restart(client); });
    });
  }

  void cut_a_connection() {
    if (!wires_.empty()) {
      Wire& wire = wires_[wires_.size() - 1 - world_.below(std::min<std::int64_t>(4, std::ssize(wires_)))];
      wire.requests.cut();
      wire.replies.cut();
    }
  }

  void inject_fault() {
    const auto fault = [this](const char* what) { world_.note("fault", what); };
    switch (world_.below(15)) {
      case 0:
      case 1:
        return suspend(&SimProcess::frozen_until, "is frozen until ");
      case 2:
        return suspend(&SimProcess::cut_from_peers_until, "is cut from its peers until ");
      case 3:
        return suspend(&SimProcess::cut_from_database_until, "is cut from the database until ");
      case 4:
        return crash_and_restart(any_server());
      case 5:
        return crash_and_restart(any_client());
      case 6:
        return leave_and_restart(any_client());
      case 7:
        fault("a connection is cut");
        return cut_a_connection();
      case 8:
        fault("the database drops the server's lock");
        return database_.break_lock();
      case 9:
        fault("the log is pruned");
        return database_.prune();
      case 10:
        fault("the database is restored");
        return database_.restore(world_.one_in(2));
      case 11:
        fault("the database crashes");
        return database_.crash();
      case 12:
        return any_client()->misdirect_pool(world_.below(2 * lease_time));
      default:
        fault("a row changes while the triggers are off");
        database_.toggle_triggers();
        database_.write_random_rows();
        return world_.after(world_.below(lease_time / 2), [this] { database_.enable_triggers(); });
    }
  }

  RunResult result_;
  World world_;
  SimDatabase database_;
  Stage stage_;
  // Dead processes and connections stay until the end, since events in flight point at them.
  std::deque<Wire> wires_;
  std::deque<SimServer> all_servers_;
  std::deque<SimClient> all_clients_;
  std::array<SimServer*, 2> servers_{};
  std::array<SimClient*, 3> clients_{};
};

}  // namespace

RunResult simulate(const RunSettings& settings) { return Cluster(settings).run(); }

}  // namespace attune::test
