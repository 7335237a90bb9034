#include "tests/simulation/sim_follower.hpp"

#include <algorithm>
#include <utility>

namespace attune::test {

SimFollower::SimFollower(SimApplication& process, detail::ChangeSink& sink)
    : process_(process),
      stage_(process.stage()),
      machine_({.mode = stage_.settings.mode,
                .lease = simulated_lease,
                .servers = 2,
                .clock_lag = clock_tick,
                .seed = static_cast<std::uint32_t>(stage_.world.below(1'000'000))},
               sink, *this) {}

void SimFollower::watch(std::vector<TableName> tables) {
  if (!stopped_) {
    machine_.watch(tables);
    process_.wake_at(process_.clock());
  }
}

bool SimFollower::saw_vantage(const std::string& vantage) {
  const bool reconnects = !stopped_ && machine_.saw_vantage(vantage, process_.clock());
  if (reconnects) {
    process_.wake_at(process_.clock());
  }
  return reconnects;
}

void SimFollower::committed(detail::Instant /*when*/) {
  const detail::CommitWait wait = machine_.committed(process_.clock());
  if (machine_.passed(wait.barrier)) {
    return;
  }
  process_.at(wait.deadline, [this] { process_.wake_waiters(); });
  process_.wait([&] { return machine_.passed(wait.barrier) || process_.clock() >= wait.deadline; });
  ++(machine_.passed(wait.barrier) ? stage_.result.barriers_passed : stage_.result.barriers_timed_out);
}

void SimFollower::connect(std::size_t server) {
  wire_ = &stage_.connect(process_, server);
  wire_->replies.receiver = [this, wire = wire_](const std::optional<detail::FeedReply>& reply) {
    if (wire != wire_) {
      return;
    }
    if (reply) {
      machine_.receive(*reply, process_.clock());
    } else {
      machine_.link_closed("closed", process_.clock());
    }
    process_.wake_waiters();
    work();
  };
}

void SimFollower::disconnect() { std::exchange(wire_, nullptr)->requests.send(std::nullopt); }

void SimFollower::stop() {
  machine_.stop();
  stopped_ = true;
}

void SimFollower::crash() {
  if (wire_ != nullptr) {
    wire_->requests.cut();
  }
}

void SimFollower::work() {
  if (stopped_) {
    return;
  }
  const detail::Instant now = process_.clock();
  machine_.advance(now);
  if (!reading_log_ && machine_.next_read() <= now) {
    read_log();
  }
  process_.wake_at(std::min(machine_.next_event(), reading_log_ ? detail::never : machine_.next_read()));
}

// Inspection is a second query, so DDL may fall between the two.
void SimFollower::read_log() {
  reading_log_ = true;
  const auto finish = [this](const detail::Reading& reading) {
    reading_log_ = false;
    if (stopped_) {
      return;
    }
    if (!stage_.world.calm && stage_.world.one_in(30)) {
      machine_.fail_read("the connection was lost", process_.clock());
    } else {
      machine_.finish_read(reading, process_.clock());
    }
    work();
  };
  SimDatabase& database = stage_.database;
  database.call(process_, [this, &database, finish, request = machine_.begin_read(process_.clock())] {
    detail::Reading reading{
        .settings = database.settings(), .batch = database.read_log(request), .vantage = database.vantage()};
    if (stage_.settings.sabotage == Sabotage::no_prepared_list) {
      reading.batch.prepared.clear();
    }
    auto tables = detail::tables_to_inspect(request, reading);
    return [this, &database, finish, reading = std::move(reading), tables = std::move(tables)] {
      if (tables.empty()) {
        finish(reading);
        return;
      }
      database.call(process_, [&database, finish, inspected = reading, tables]() mutable {
        inspected.states = database.inspect(tables);
        for (detail::TableState& state : inspected.states) {
          state.vantage = inspected.vantage;
        }
        return [finish, inspected] { finish(inspected); };
      });
    };
  });
}

}  // namespace attune::test
