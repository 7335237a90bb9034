#include "notify/serving/server_machine.hpp"

#include <algorithm>
#include <utility>

namespace attune::detail {
namespace {

constexpr std::size_t max_change_bytes = std::size_t{1} << 20U;
constexpr Duration crowded_interval = std::chrono::milliseconds(3);
constexpr Duration idle_poll_interval = std::chrono::milliseconds(500);
// A client gives up on a renewal after 8 s, and the database ends a session that holds the lock after 5 s of silence.
constexpr Duration longest_poll_interval = std::chrono::seconds(2);

std::size_t bytes_on_wire(const Change& change) {
  constexpr std::size_t overhead = 64;
  std::size_t bytes = overhead + change.table.schema.size() + change.table.name.size();
  for (const auto* side : {&change.before, &change.after, &change.sources}) {
    for (const LoggedValue& value : *side) {
      bytes += overhead / 2 + value.column.size() + (value.text ? value.text->size() : 0);
    }
  }
  return bytes;
}

// Changes that do not fit in one frame become whole-table entries.
std::vector<Change> changes_to(const std::set<TableName>& tables, const std::vector<Change>& all) {
  std::vector<Change> changes;
  std::set<TableName> whole_tables;
  std::size_t bytes = 0;
  for (const Change& change : all) {
    if (!tables.contains(change.table)) {
      continue;
    }
    bytes += bytes_on_wire(change);
    if (bytes <= max_change_bytes) {
      changes.push_back(change);
    } else if (whole_tables.insert(change.table).second) {
      changes.push_back({.table = change.table});
    }
  }
  return changes;
}

std::chrono::milliseconds whole_milliseconds(Duration duration) {
  return std::chrono::duration_cast<std::chrono::milliseconds>(std::max(duration, Duration::zero()));
}

}  // namespace

ServerMachine::ServerMachine(std::string name, Duration poll_interval, ServerPort& port)
    : name_(std::move(name)), poll_interval_(poll_interval), port_(port) {}

void ServerMachine::took_lock(const CaptureSettings& settings, Instant now) {
  role_ = Role::serving;
  problem_.clear();
  settings_ = settings;
  read_wanted_ = true;
  current_as_of_ = now;
  // Whoever had the lock before granted its last lease before it lost it.
  ledger_.hold_until(now + time_to_outwait(settings.lease));
}

void ServerMachine::stand_by(const CaptureSettings& settings) {
  role_ = Role::standby;
  problem_.clear();
  settings_ = settings;
}

void ServerMachine::went_down(const std::string& problem) {
  role_ = Role::down;
  problem_ = problem;
  cursor_.reset();
  fingerprints_.clear();
  dismiss_all("the server lost its connection to the database");
}

void ServerMachine::dismiss_all(const std::string& reason) {
  while (!clients_.empty()) {
    const ClientId client = clients_.begin()->first;
    disconnected(client);
    port_.dismiss(client, reason);
  }
}

bool ServerMachine::serves(const Subscribe& subscribe) const {
  return cursor_ && subscribe.database_id == settings_.database_id && subscribe.epoch == cursor_->epoch;
}

std::shared_ptr<const ServerMachine::TableSet> ServerMachine::shared_set(std::span<const TableName> tables) const {
  auto made = std::make_shared<const TableSet>(tables.begin(), tables.end());
  std::set<const TableSet*> compared;
  for (const auto& [id, client] : clients_) {
    if (compared.insert(client.tables.get()).second && *client.tables == *made) {
      return client.tables;
    }
  }
  return made;
}

void ServerMachine::receive(ClientId id, const FeedRequest& request, Instant now) {
  if (const auto* subscribe = std::get_if<Subscribe>(&request)) {
    auto tables = shared_set(subscribe->tables);
    Client& client = clients_[id];
    client.tables = std::move(tables);
    client.tables_in_read = false;
    client.sent_to.reset();
    client.current_as_of = now;
    tables_.reset();
    read_wanted_ = true;
    return;
  }
  const auto found = clients_.find(id);
  if (found == clients_.end()) {
    return;
  }
  Client& client = found->second;
  if (const auto* lease = std::get_if<AskLease>(&request)) {
    client.waiting.lease = lease->id;
    client.waiting.lease_asked_at = now;
    // Renewals wait for the next poll, so that the database's load does not grow with the number of clients.
    read_wanted_ = read_wanted_ || client.lease_end == long_ago;
  } else if (const auto* barrier = std::get_if<AskBarrier>(&request)) {
    client.waiting.barrier = barrier->id;
    read_wanted_ = true;
  } else if (const auto* acknowledge = std::get_if<Acknowledge>(&request)) {
    ledger_.settle(id, acknowledge->round);
    advance(now);
  } else if (std::holds_alternative<Nudge>(request)) {
    ++nudges_;
  } else {
    ledger_.settle(id, round_);
    client.lease_end = long_ago;
    disconnected(id);
    advance(now);
  }
}

void ServerMachine::disconnected(ClientId client) {
  if (const auto found = clients_.find(client); found != clients_.end()) {
    ledger_.hold_until(found->second.lease_end);  // the process may be alive, and serving
    clients_.erase(found);
    tables_.reset();
  }
}

void ServerMachine::advance(Instant now) {
  while (const auto barrier = ledger_.take_passed(now)) {
    if (clients_.contains(barrier->writer) && !port_.congested(barrier->writer)) {
      ++counts_.barriers_passed;
      port_.send(barrier->writer, BarrierPassed{barrier->id});
    }
  }
}

Instant ServerMachine::next_read() const {
  if (role_ != Role::serving) {
    return never;
  }
  if (read_wanted_) {
    return long_ago;
  }
  // A renewal has to be answered well within the quarter of a lease that a client gives it.
  const Duration usual = std::min({poll_interval_, Duration(settings_.lease) / 8, longest_poll_interval});
  // Where commits come faster than reads, reading without a pause would only take the database's time from them.
  if (nudges_ != 0) {
    return is_crowded_ ? read_began_ + std::min(crowded_interval, usual) : long_ago;
  }
  const bool idle = clients_.empty() || !settled();
  return read_began_ + (idle ? idle_poll_interval : usual);
}

ReadRequest ServerMachine::begin_read(Instant now) {
  ++round_;
  read_began_ = now;
  read_wanted_ = false;
  is_crowded_ = std::exchange(nudges_, 0) > 1;
  TableSet tables;
  std::set<const TableSet*> merged;
  bool backs_promise = false;
  for (auto& [id, client] : clients_) {
    backs_promise = backs_promise || client.waiting.lease != 0 || client.in_read.lease != 0 ||
                    client.waiting.barrier != 0 || !client.sent_to;
    client.tables_in_read = true;
    if (client.waiting.lease != 0) {
      client.in_read.lease = std::exchange(client.waiting.lease, 0);
      client.in_read.lease_asked_at = client.waiting.lease_asked_at;
    }
    client.in_read.barrier = std::exchange(client.waiting.barrier, 0);
    if (!tables_ && merged.insert(client.tables.get()).second) {
      tables.insert(client.tables->begin(), client.tables->end());
    }
  }
  if (!tables_) {
    tables_.emplace(tables.begin(), tables.end());
  }
  return {.from = cursor_, .tables = *tables_, .backs_promise = backs_promise};
}

void ServerMachine::finish_read(const LogBatch& read, Instant now) {
  Round round{.read = read,
              .settings_changed = read.settings.mode != settings_.mode || read.settings.lease != settings_.lease};
  if (round.settings_changed) {
    ledger_.hold_until(now + time_to_outwait(std::max(settings_.lease, read.settings.lease)));
  }
  if (read.lost) {
    prepared_ = read.prepared;
  }
  round.prepared_finished = remove_finished(prepared_, read.to);
  if (read.fingerprints != fingerprints_) {
    std::ranges::set_difference(read.fingerprints, fingerprints_,
                                std::inserter(round.changed_fingerprints, round.changed_fingerprints.end()));
    fingerprints_ = read.fingerprints;
  }
  settings_ = read.settings;
  cursor_ = read.to;
  current_as_of_ = read_began_;
  ++counts_.reads;
  counts_.changes += read.changes.size();

  for (auto& [id, client] : clients_) {
    serve(id, client, round, now);
    if (const std::uint64_t barrier = std::exchange(client.in_read.barrier, 0); barrier != 0 && strict() && settled()) {
      ledger_.add_barrier({.round = round_, .writer = id, .id = barrier});
    }
  }
  std::map<ClientId, Audience*> in_order;  // which does not depend on addresses, so that a simulation can be replayed
  for (auto& [alike, audience] : round.audiences) {
    if (!audience.listeners.empty()) {
      in_order[audience.listeners.front()] = &audience;
    }
  }
  for (const auto& [first, audience] : in_order) {
    port_.send_to_all(audience->listeners, std::move(audience->batch));
  }
  advance(now);
}

void ServerMachine::serve(ClientId id, Client& client, Round& round, Instant now) {
  if (round.read.lost) {
    client.sent_to.reset();
  }
  const bool reachable = client.tables_in_read && !port_.congested(id);
  Audience& audience = audience_of(client, round);
  const FeedBatch& common = audience.batch;
  const bool has_news = !common.from || !common.changes.empty() || !common.fingerprints.empty() ||
                        round.settings_changed || round.prepared_finished;
  // A lease granted below is not waited for: the client gets it together with the news.
  if (has_news && strict() && client.lease_end > now) {
    ledger_.add_debt(round_, id, client.lease_end);
  }
  if (!reachable) {
    if (has_news && client.sent_to) {
      client.sent_to.reset();
      client.overflowed = true;
      ++counts_.overflows;
    }
    return;
  }
  client.current_as_of = read_began_;
  if (!has_news && client.in_read.lease == 0) {
    return;
  }
  client.sent_to = common.to;
  if (client.in_read.lease == 0 && !client.overflowed) {
    audience.listeners.push_back(id);
    return;
  }
  FeedBatch batch = common;
  if (client.in_read.lease != 0) {
    batch.lease = std::exchange(client.in_read.lease, 0);
    client.lease_end = std::max(client.lease_end, client.in_read.lease_asked_at + time_to_outwait(settings_.lease));
    ++counts_.leases_granted;
  }
  batch.drop_everything = std::exchange(client.overflowed, false);
  port_.send(id, std::move(batch));
}

ServerMachine::Audience& ServerMachine::audience_of(const Client& client, Round& round) const {
  const LogCursor from = client.sent_to.value_or(LogCursor());
  const auto [found, is_new] =
      round.audiences.try_emplace({client.tables.get(), client.sent_to.has_value(), from.epoch, from.position});
  if (!is_new) {
    return found->second;
  }
  FeedBatch& batch = found->second.batch;
  batch = {.round = round_,
           .from = client.sent_to,
           .to = round.read.to,
           .settings = settings_,
           .configuration = round.read.configuration};
  if (batch.from) {
    batch.changes = changes_to(*client.tables, round.read.changes);
  }
  for (const auto& fingerprint : batch.from ? round.changed_fingerprints : fingerprints_) {
    if (client.tables->contains(fingerprint.first)) {
      batch.fingerprints.insert(fingerprint);
    }
  }
  return found->second;
}

DatabaseStatus ServerMachine::status(Instant now) const {
  DatabaseStatus status{.name = name_,
                        .role = role_,
                        .problem = problem_,
                        .settings = settings_,
                        .lag = whole_milliseconds(role_ == Role::serving ? now - current_as_of_ : Duration::zero()),
                        .counts = counts_,
                        .barriers_waiting = ledger_.waiting(),
                        .log_size = role_ == Role::serving ? log_size_ : LogSize()};
  for (const auto& [id, client] : clients_) {
    status.clients.push_back({.tables = client.tables->size(),
                              .lease_left = whole_milliseconds(client.lease_end - now),
                              .lag = whole_milliseconds(now - client.current_as_of)});
    port_.describe(id, status.clients.back());
  }
  return status;
}

}  // namespace attune::detail
