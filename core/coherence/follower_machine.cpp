#include "core/coherence/follower_machine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/capture/entry.hpp"
#include "core/capture/mode_name.hpp"

namespace attune::detail {
namespace {

// A read that meets too many entries of a table drops all of it, so a busy log is read more often.
int hurry_after(std::span<const Change> changes, int hurry) {
  constexpr int most = 16;
  if (changes.size() > max_entries_per_table / 4 || std::ranges::any_of(changes, &Change::whole_table)) {
    return std::min(hurry * 4, most);
  }
  return changes.size() < max_entries_per_table / 16 ? std::max(hurry / 2, 1) : hurry;
}

}  // namespace
namespace {

std::string describe_terms(Mode mode, std::chrono::milliseconds lease) {
  if (mode == Mode::local) {
    return "mode local";
  }
  return fmt::format("mode {} with a lease of {} ms", mode_name(mode), lease.count());
}

}  // namespace

FollowerMachine::FollowerMachine(const FollowerTerms& terms, ChangeSink& sink, FollowerPort& port)
    : terms_(terms),
      sink_(sink),
      port_(port),
      position_(sink),
      rota_(terms.servers, terms.lease, terms.seed),
      jitter_(terms.seed + 1),
      read_backoff_(terms.seed + 2) {}

void FollowerMachine::watch(const std::vector<TableName>& tables) {
  if (!position_.watch(tables)) {
    return;
  }
  read_wanted_ = true;
  if (strict()) {
    withdraw();  // the server does not yet make writers of the new tables wait for this process
  }
  if (link_) {
    subscribe();
  }
}

void FollowerMachine::stop() {
  withdraw();
  if (link_) {
    port_.send(Release{});
    port_.disconnect();
    link_.reset();
  }
}

Duration FollowerMachine::renewal_period() const {
  return std::min<Duration>(Duration(terms_.lease) / 4, std::chrono::seconds(1));
}

Duration FollowerMachine::patience() const { return std::max<Duration>(8 * renewal_period(), std::chrono::seconds(2)); }

Instant FollowerMachine::next_event() const {
  if (!link_) {
    return may_connect() ? rota_.next_attempt() : never;
  }
  return link_->asked != 0 ? link_->give_up_at : std::min(link_->give_up_at, link_->asked_at + renewal_period());
}

void FollowerMachine::advance(Instant now) {
  if (link_ && now >= link_->give_up_at) {
    hang_up(position_.joined() && !position_.in_step() ? "the server sees other tables under the same names"
                                                       : "the server gave no lease in time",
            now);
  }
  if (!link_ && may_connect() && now >= rota_.next_attempt()) {
    link_ = Link{.give_up_at = now + patience()};
    port_.connect(rota_.current());
    subscribe();
  }
  if (link_ && link_->asked == 0 && now >= link_->asked_at + renewal_period()) {
    link_->asked = ++last_ask_;
    link_->asked_at = now;
    port_.send(AskLease{link_->asked});
  }
}

bool FollowerMachine::saw_vantage(const std::string& vantage, Instant now) {
  if (position_.vantage().empty() || vantage == position_.vantage() || reconnect_at_ != never) {
    return false;
  }
  reconnect_soon(now);
  const std::string doubt =
      fmt::format("a connection ({}) does not see what its feed sees ({}), so it fills no cache until the two agree",
                  vantage, position_.vantage());
  if (std::exchange(doubt_, doubt) != doubt) {
    port_.warn(doubt);
  }
  return true;
}

void FollowerMachine::reconnect_soon(Instant now) { reconnect_at_ = std::max(now, may_reconnect_at_); }

Instant FollowerMachine::next_read() const { return std::min(next_usual_read(), reconnect_at_); }

Instant FollowerMachine::next_usual_read() const {
  if (read_wanted_) {
    return retry_at_;
  }
  if (terms_.mode == Mode::local && mismatch_.empty()) {
    return never;
  }
  // A server that misses one renewal is passed over while half of the lease is left.
  return link_ ? std::max(poll_at_, link_->accepted_at + 2 * renewal_period()) : poll_at_;
}

ReadRequest FollowerMachine::begin_read(Instant now) {
  read_began_ = now;
  read_wanted_ = false;
  ReadRequest request = position_.begin_read();
  if (now >= reconnect_at_) {
    request.reconnect = true;
    reconnect_at_ = never;
    may_reconnect_at_ = now + terms_.lease;
  }
  return request;
}

void FollowerMachine::finish_read(const Reading& reading, Instant now) {
  read_backoff_.reset();
  retry_at_ = long_ago;
  hurry_ = hurry_after(reading.batch.changes, hurry_);
  poll_at_ = read_began_ + jitter_.up_to(renewal_period() / hurry_);
  has_log_ = reading.settings && terms_.mode != Mode::local;
  if (!reading.settings && terms_.mode != Mode::local) {
    withdraw();
    hang_up("the database has no change log", now);
    position_.forget_log();
    if (!position_.tables().empty()) {
      complain("it has no change log, so nothing is served from the cache; run `attune init`");
    }
    return;
  }

  check_settings(reading.settings.value_or(CaptureSettings{.mode = Mode::local}));
  position_.finish_read(reading);
  if (!mismatch_.empty()) {
    hang_up("the database's settings changed", now);
    return;
  }
  complaint_.clear();
  if (!strict()) {
    serve_from(read_began_);
  }
  use_stream(now);
}

void FollowerMachine::fail_read(const std::string& reason, Instant now) {
  read_wanted_ = true;
  retry_at_ = now + read_backoff_.next(terms_.lease);
  complain("cannot follow its changes: " + reason);
}

void FollowerMachine::receive(const FeedReply& reply, Instant now) {
  if (!link_) {
    return;
  }
  if (const auto* batch = std::get_if<FeedBatch>(&reply)) {
    receive_batch(*batch, now);
  } else {
    barrier_passed_ = std::max(barrier_passed_, std::min(std::get<BarrierPassed>(reply).id, link_->barrier_sent));
  }
}

void FollowerMachine::receive_batch(const FeedBatch& batch, Instant now) {
  check_settings(batch.settings);
  if (!mismatch_.empty()) {
    hang_up("the database's settings changed", now);
    return;
  }
  position_.receive(batch);
  // The new files may give this process another search path, even if they leave the server's as it was.
  if (std::exchange(configuration_, batch.configuration).value_or(batch.configuration) != batch.configuration) {
    reconnect_soon(now);
  }
  if (batch.lease != 0 && batch.lease == link_->asked) {
    link_->asked = 0;
    link_->vouched_at = link_->asked_at;
  }
  if (!position_.in_step() && (!batch.from || !batch.fingerprints.empty())) {
    read_wanted_ = true;
  }
  use_stream(now);
  if (link_ && strict()) {
    port_.send(Acknowledge{batch.round});
  }
}

void FollowerMachine::check_settings(const CaptureSettings& settings) {
  stored_ = settings;
  if (settings.mode == terms_.mode && (settings.lease == terms_.lease || terms_.mode == Mode::local)) {
    mismatch_.clear();
    return;
  }
  withdraw();
  mismatch_ = fmt::format("it is set up for {}, but this process has {}", describe_terms(settings.mode, settings.lease),
                          describe_terms(terms_.mode, terms_.lease));
  complain(mismatch_ + ", so nothing is served from the cache");
}

void FollowerMachine::use_stream(Instant now) {
  if (!link_) {
    return;
  }
  if (position_.diverged()) {
    hang_up("the server reads another copy of the database", now);
    return;
  }
  send_barrier();
  if (!position_.in_step()) {
    // Catching up takes I/O. Not serving meanwhile lets the batch be acknowledged, and writers go on, at once.
    if (strict()) {
      withdraw();
    }
    return;
  }
  if (link_->vouched_at > link_->accepted_at) {
    link_->accepted_at = link_->vouched_at;
    link_->give_up_at = now + patience();
    rota_.succeeded();
  }
  if (link_->accepted_at != long_ago) {
    serve_from(link_->accepted_at);
  }
}

void FollowerMachine::subscribe() {
  port_.send(Subscribe{stored_.database_id, position_.cursor()->epoch, position_.tables()});
}

void FollowerMachine::hang_up(const std::string& reason, Instant now) {
  if (!link_) {
    return;
  }
  if (strict()) {
    withdraw();
  }
  port_.send(Release{});
  link_closed(reason, now);
}

void FollowerMachine::link_closed(const std::string& reason, Instant now) {
  if (!link_) {
    return;
  }
  // The lease is kept. What is left of it spreads the direct reads of a dead server's clients.
  poll_at_ = std::max(poll_at_, link_->accepted_at + jitter_.up_to(2 * renewal_period()));
  link_.reset();
  port_.disconnect();
  position_.end_stream();
  if (const auto reasons = rota_.failed(reason, now); reasons && may_connect()) {
    port_.warn(fmt::format("no server relays its changes ({}), so {}", *reasons,
                           strict() ? "reads go to the database and each commit waits for one lease"
                                    : "this process reads the change log itself"));
  }
}

CommitWait FollowerMachine::committed(Instant when) {
  if (!strict()) {
    if (link_) {
      port_.send(Nudge{});
    }
    return {};
  }
  ++last_barrier_;
  send_barrier();
  return {.barrier = last_barrier_, .deadline = when + time_to_outwait(std::max(terms_.lease, stored_.lease))};
}

void FollowerMachine::send_barrier() {
  if (link_ && position_.joined() && last_barrier_ > std::max(link_->barrier_sent, barrier_passed_)) {
    link_->barrier_sent = last_barrier_;
    port_.send(AskBarrier{last_barrier_});
  }
}

Instant FollowerMachine::relayed_until() const {
  if (!link_ || link_->accepted_at == long_ago) {
    return long_ago;
  }
  return std::min(served_until_, link_->accepted_at + time_to_hold(terms_.lease, terms_.clock_lag));
}

void FollowerMachine::serve_from(Instant asked_at) {
  const Instant deadline = terms_.mode == Mode::local ? never : asked_at + time_to_hold(terms_.lease, terms_.clock_lag);
  if (deadline > served_until_) {
    served_until_ = deadline;
    sink_.serve_until(deadline);
  }
}

void FollowerMachine::withdraw() {
  if (served_until_ != long_ago) {
    served_until_ = long_ago;
    sink_.serve_until(long_ago);
  }
}

void FollowerMachine::complain(const std::string& message) {
  if (message != complaint_) {
    complaint_ = message;
    port_.warn(message);
  }
}

}  // namespace attune::detail
