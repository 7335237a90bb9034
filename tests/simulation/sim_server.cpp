#include "tests/simulation/sim_server.hpp"

namespace attune::test {

SimServer::SimServer(World& world, std::string name, SimDatabase& database, Sabotage sabotage, RunResult& result)
    : SimProcess(world, std::move(name)),
      database_(database),
      sabotage_(sabotage),
      result_(result),
      machine_("simulated", simulated_lease / 8, *this) {
  wake_at(clock());
}

void SimServer::accept(Wire& wire) {
  if (!alive) {
    wire.replies.send(std::nullopt);
    return;
  }
  wires_[++last_client_] = &wire;
  wire.requests.receiver = [this, client = last_client_](const auto& request) { receive(client, request); };
}

void SimServer::crash() {
  alive = false;
  for (const auto& [client, wire] : wires_) {
    wire->replies.cut();
  }
  world().after(world().delay(), [this] {
    if (lock_ != 0 && database_.holds(lock_)) {
      database_.break_lock();
    }
  });
}

void SimServer::receive(detail::ClientId client, const std::optional<detail::FeedRequest>& request) {
  if (!wires_.contains(client)) {
    return;
  }
  const auto* subscribe = request ? std::get_if<detail::Subscribe>(&*request) : nullptr;
  if (!request) {
    machine_.disconnected(client);
    wires_.erase(client);
  } else if (subscribe != nullptr && subscribed_.insert(client).second && !machine_.serves(*subscribe)) {
    dismiss(client, "not served here");
  } else {
    machine_.receive(client, *request, clock());
  }
  work();
}

void SimServer::send(detail::ClientId client, detail::FeedReply reply) {
  const auto* batch = std::get_if<detail::FeedBatch>(&reply);
  result_.overflows += batch != nullptr && batch->drop_everything ? 1 : 0;
  wires_.at(client)->replies.send(std::move(reply));
}

void SimServer::dismiss(detail::ClientId client, const std::string& /*reason*/) {
  wires_.at(client)->replies.send(std::nullopt);
  wires_.erase(client);
}

void SimServer::work() {
  const detail::Instant now = clock();
  machine_.advance(now);
  wake_at(machine_.next_event());
  if (busy_) {
    return;
  }
  const bool serving = machine_.role() == detail::Role::serving;
  if (const detail::Instant due = serving ? machine_.next_read() : next_attempt_; due > now) {
    wake_at(due);
    return;
  }
  busy_ = true;
  serving ? read_log() : try_lock();
}

void SimServer::try_lock() {
  database_.call(*this, [this] {
    lock_ = database_.try_lock();
    return [this] {
      if (lock_ != 0) {
        note("takes the lock");
        ++result_.take_overs;
        machine_.took_lock(database_.settings(),
                           sabotage_ == Sabotage::no_take_over_wait ? clock() - 2 * simulated_lease : clock());
      } else {
        machine_.stand_by(database_.settings());
        next_attempt_ = clock() + simulated_lease / 5;
      }
      busy_ = false;
      work();
    };
  });
}

void SimServer::read_log() {
  database_.call(*this, [this, request = machine_.begin_read(clock())] {
    auto batch = database_.holds(lock_) ? std::optional(database_.read_log(request)) : std::nullopt;
    // As on PostgreSQL, a read that backs no promise may leave DDL unnoticed.
    if (batch && !batch->lost && !request.backs_promise) {
      for (auto& [table, fingerprint] : batch->fingerprints) {
        fingerprint = fingerprints_.contains(table) ? fingerprints_[table] : fingerprint;
      }
    }
    fingerprints_ = batch ? batch->fingerprints : detail::Fingerprints();
    return [this, batch = std::move(batch)] {
      if (batch) {
        machine_.finish_read(*batch, clock());
      } else {
        note("finds its lock gone");
        machine_.went_down("the connection was lost");
        next_attempt_ = clock() + simulated_lease / 20;
      }
      busy_ = false;
      work();
    };
  });
}

}  // namespace attune::test
