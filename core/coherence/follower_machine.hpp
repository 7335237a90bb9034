// A follower's rules: when to read, whom to ask, and how long the cache may serve. It is handed the time and the
// results of I/O, and does none itself. One thread uses it at a time. docs/protocol.md says why the rules are safe.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/coherence/log_position.hpp"
#include "core/coherence/server_rota.hpp"

namespace attune::detail {

// None of these may call back into the machine.
class FollowerPort {
 public:
  virtual ~FollowerPort() = default;
  virtual void connect(std::size_t server) = 0;
  virtual void send(const FeedRequest& request) = 0;
  virtual void disconnect() = 0;  // nothing more from that connection reaches the machine
  virtual void warn(const std::string& message) = 0;
};

struct FollowerTerms {
  Mode mode = Mode::bounded;
  std::chrono::milliseconds lease{0};
  std::size_t servers = 0;
  Duration clock_lag{};  // the most by which the clock that hits read is behind the one handed in here
  std::uint32_t seed = 0;
};

// A commit may return once the barrier has passed, or at the deadline.
struct CommitWait {
  std::uint64_t barrier = 0;
  Instant deadline = long_ago;
};

class FollowerMachine {
 public:
  FollowerMachine(const FollowerTerms& terms, ChangeSink& sink, FollowerPort& port);

  void watch(const std::vector<TableName>& tables);
  void stop();

  // Call `advance` at `next_event`, and read the database at `next_read`. Any call may bring either forward.
  Instant next_event() const;
  void advance(Instant now);
  Instant next_read() const;

  // Another connection to the database had this vantage. If the last read had another, the next is made on a new
  // connection, though no more often than once a lease. True if this call is what asked for that.
  bool saw_vantage(const std::string& vantage, Instant now);

  // One read at a time, which starts after `begin_read`.
  ReadRequest begin_read(Instant now);
  void finish_read(const Reading& reading, Instant now);
  void fail_read(const std::string& reason, Instant now);

  void receive(const FeedReply& reply, Instant now);
  void link_closed(const std::string& reason, Instant now);

  CommitWait committed(Instant when);
  bool passed(std::uint64_t barrier) const { return barrier <= barrier_passed_; }

  const std::optional<LogCursor>& position() const { return position_.cursor(); }
  bool has_log() const { return has_log_; }
  const std::string& mismatch() const { return mismatch_; }  // between the terms and what `attune init` stored
  Instant served_until() const { return served_until_; }
  Instant relayed_until() const;

 private:
  struct Link {
    Instant give_up_at;
    std::uint64_t asked = 0;  // the AskLease that has no answer yet, or 0
    Instant asked_at = long_ago;
    Instant vouched_at = long_ago;   // when the last answered one was asked
    Instant accepted_at = long_ago;  // `vouched_at` when the position was last in step
    std::uint64_t barrier_sent = 0;
  };

  bool strict() const { return terms_.mode == Mode::strict; }
  bool may_connect() const { return has_log_ && mismatch_.empty() && terms_.mode != Mode::local; }
  Instant next_usual_read() const;
  Duration renewal_period() const;
  Duration patience() const;

  void receive_batch(const FeedBatch& batch, Instant now);
  void check_settings(const CaptureSettings& settings);
  void use_stream(Instant now);
  void reconnect_soon(Instant now);
  void subscribe();
  void send_barrier();
  void hang_up(const std::string& reason, Instant now);
  void serve_from(Instant asked_at);
  void withdraw();
  void complain(const std::string& message);

  FollowerTerms terms_;
  ChangeSink& sink_;
  FollowerPort& port_;
  LogPosition position_;
  ServerRota rota_;
  Jitter jitter_;
  Backoff read_backoff_;

  bool has_log_ = false;
  CaptureSettings stored_;
  std::string mismatch_;
  std::string complaint_;
  Instant served_until_ = long_ago;

  Instant read_began_ = long_ago;
  Instant poll_at_ = long_ago;
  int hurry_ = 1;  // direct reads in each renewal period
  Instant retry_at_ = long_ago;
  bool read_wanted_ = true;
  Instant reconnect_at_ = never;
  Instant may_reconnect_at_ = long_ago;
  std::string doubt_;  // the last that was logged

  std::optional<Link> link_;
  std::optional<std::uint64_t> configuration_;  // in the last batch
  std::uint64_t last_ask_ = 0;
  std::uint64_t last_barrier_ = 0;
  std::uint64_t barrier_passed_ = 0;
};

}  // namespace attune::detail
