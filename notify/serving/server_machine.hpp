// A server's rules for one database: when to read, what to push, and when a lease or a barrier is answered. It is
// handed the time and the results of I/O, and does none itself. One thread uses it at a time.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "core/coherence/direct_reader.hpp"
#include "notify/serving/barrier_ledger.hpp"
#include "notify/wire/status.hpp"

namespace attune::detail {

// None of these may call back into the machine.
class ServerPort {
 public:
  virtual ~ServerPort() = default;
  virtual void send(ClientId client, FeedReply reply) = 0;
  virtual void send_to_all(std::span<const ClientId> clients, FeedBatch batch) {
    for (const ClientId client : clients) {
      send(client, batch);
    }
  }
  virtual bool congested(ClientId client) const = 0;
  virtual void dismiss(ClientId client, const std::string& reason) = 0;  // the machine has forgotten it
  virtual void describe(ClientId client, ClientStatus& status) const = 0;
};

class ServerMachine {
 public:
  ServerMachine(std::string name, Duration poll_interval, ServerPort& port);

  // `now` is a time after the lock was taken.
  void took_lock(const CaptureSettings& settings, Instant now);
  void stand_by(const CaptureSettings& settings);
  void went_down(const std::string& problem);  // the lock is gone too

  Role role() const { return role_; }
  const CaptureSettings& settings() const { return settings_; }
  bool has_read() const { return cursor_.has_value(); }  // since it took the lock
  bool serves(const Subscribe& subscribe) const;

  // A client's first request is a Subscribe that `serves` accepts.
  void receive(ClientId id, const FeedRequest& request, Instant now);
  void disconnected(ClientId client);

  // Call `advance` at `next_event`, and read the log at `next_read`. Any call may bring either forward.
  Instant next_event() const { return ledger_.next_change(); }
  void advance(Instant now);
  Instant next_read() const;
  void read_soon() { read_wanted_ = true; }

  // One read at a time, which starts after `begin_read`, on the connection that holds the lock.
  ReadRequest begin_read(Instant now);
  void measured(const LogSize& size) { log_size_ = size; }
  void finish_read(const LogBatch& read, Instant now);

  DatabaseStatus status(Instant now) const;

 private:
  struct Questions {
    std::uint64_t lease = 0;
    Instant lease_asked_at = long_ago;
    std::uint64_t barrier = 0;
  };

  using TableSet = std::set<TableName>;

  struct Client {
    std::shared_ptr<const TableSet> tables;  // one object for all clients that have the same
    Questions waiting;                       // for a read to begin
    Questions in_read;                       // arrived before the running read began
    bool tables_in_read = false;
    std::optional<LogCursor> sent_to;  // the end of its stream, if it has one
    bool overflowed = false;
    Instant lease_end = long_ago;  // of the last lease granted, however slow the client's clock is
    Instant current_as_of = long_ago;
  };

  // The clients whose batches are alike, so that it is made and encoded once.
  struct Audience {
    FeedBatch batch;
    std::vector<ClientId> listeners;
  };

  struct Round {
    const LogBatch& read;
    Fingerprints changed_fingerprints;
    bool settings_changed = false;
    bool prepared_finished = false;  // which each client tells from the cursor
    std::map<std::tuple<const TableSet*, bool, std::string, std::string>, Audience> audiences;  // by tables and cursor
  };

  bool strict() const { return settings_.mode == Mode::strict; }
  bool settled() const { return settings_.lease.count() > 0; }  // not while the mode or the lease is being changed
  void dismiss_all(const std::string& reason);
  void serve(ClientId id, Client& client, Round& round, Instant now);
  Audience& audience_of(const Client& client, Round& round) const;
  std::shared_ptr<const TableSet> shared_set(std::span<const TableName> tables) const;

  std::string name_;
  Duration poll_interval_;
  ServerPort& port_;

  Role role_ = Role::down;
  std::string problem_ = "not connected yet";
  CaptureSettings settings_;
  std::optional<LogCursor> cursor_;
  Fingerprints fingerprints_;

  std::map<ClientId, Client> clients_;
  std::optional<std::vector<TableName>> tables_;  // of all clients; nothing while it has to be worked out again
  BarrierLedger ledger_;

  std::uint64_t round_ = 0;
  bool read_wanted_ = false;
  std::size_t nudges_ = 0;   // since the last read began
  bool is_crowded_ = false;  // that read served several
  Instant read_began_ = long_ago;
  Instant current_as_of_ = long_ago;
  ServingCounts counts_;
  LogSize log_size_;
  std::vector<std::uint64_t> prepared_;  // as in LogBatch
};

}  // namespace attune::detail
