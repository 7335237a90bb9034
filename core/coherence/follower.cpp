// The I/O around FollowerMachine. Batches are applied on the relay's thread and nudges are sent from the writer's;
// its turns on a pool of threads keep time and read the database.
#include "core/coherence/follower.hpp"

#include <fmt/core.h>

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <random>

#include "attune/error.hpp"
#include "core/coherence/follower_machine.hpp"
#include "core/coherence/log_pruner.hpp"
#include "core/coherence/relay.hpp"
#include "core/log/log.hpp"

namespace attune::detail {
namespace {

Instant precise_now() { return std::chrono::steady_clock::now(); }

FollowerTerms terms_of(const Settings& settings) {
  timespec tick{};
  clock_getres(CLOCK_MONOTONIC_COARSE, &tick);
  return {.mode = settings.mode,
          .lease = settings.lease,
          .servers = settings.relay ? settings.relay->server_count() : 0,
          .clock_lag = 3 * std::chrono::nanoseconds(tick.tv_nsec),  // a tick may come late
          .seed = std::random_device()()};
}

// Shared with threads that may outlive the follower. After `stop` they touch neither the sink, the relay nor the pool.
class FollowerShell final : public FollowerPort, public std::enable_shared_from_this<FollowerShell> {
 public:
  FollowerShell(std::shared_ptr<ConnectionSource> database, const Settings& settings, ChangeSink& sink, TaskPool& tasks)
      : name_(database->name()),
        tasks_(tasks),
        log_(Log::notify(settings.loggers)),
        relay_(settings.relay.get()),
        mode_(settings.mode),
        lease_(settings.lease),
        machine_(terms_of(settings), sink, *this),
        reader_(database, settings.mode),
        pruner_(std::move(database), default_log_retention, log_) {}

  template <class Action>
  void update(const Action& action) {
    const std::scoped_lock lock(mutex_);
    if (!stopped_) {
      action(machine_);
      publish();
    }
  }

  void read_for_start() {
    // Inspecting many tables can use up the lease that the first read earns.
    for (int attempt = 0; attempt < 3; ++attempt) {
      read();
      const std::scoped_lock lock(mutex_);
      if (!machine_.mismatch().empty()) {
        throw Invalid(fmt::format("{}: {}", name_, machine_.mismatch()));
      }
      if (mode_ != Mode::bounded || !machine_.has_log() || machine_.served_until() > precise_now() + lease_ / 2) {
        return;
      }
    }
  }

  void start_turns() {
    update([&](FollowerMachine&) { sleeping_until_ = never; });
  }

  bool saw_vantage(const std::string& vantage) {
    bool reconnects = false;
    update([&](FollowerMachine& machine) { reconnects = machine.saw_vantage(vantage, precise_now()); });
    return reconnects;
  }

  void stop() {
    const std::scoped_lock lock(mutex_);
    machine_.stop();
    stopped_ = true;
  }

  void committed(Instant when) {
    std::unique_lock lock(mutex_);
    const CommitWait wait = machine_.committed(when);
    barriers_.wait_until(lock, wait.deadline, [&] { return machine_.passed(wait.barrier); });
  }

  bool has_log() const { return has_log_; }
  std::optional<LogCursor> position() const {
    const std::scoped_lock lock(mutex_);
    return has_log_ && mode_ != Mode::local ? machine_.position() : std::nullopt;
  }

  FeedState state() const {
    const Instant now = coarse_now();  // as hits see it
    if (mode_ == Mode::local || now >= served_until_.load()) {
      return FeedState::none;
    }
    return mode_ == Mode::strict || now < relayed_until_.load() ? FeedState::relayed : FeedState::direct;
  }

 private:
  class Listener final : public RelayListener {
   public:
    Listener(std::weak_ptr<FollowerShell> shell, std::uint64_t link) : shell_(std::move(shell)), link_(link) {}

    void received(const FeedReply& reply) override {
      tell([&](FollowerShell& shell) {
        shell.machine_.receive(reply, precise_now());
        if (std::holds_alternative<BarrierPassed>(reply)) {
          shell.barriers_.notify_all();
        }
      });
    }
    void closed(const std::string& reason) override {
      tell([&](FollowerShell& shell) { shell.machine_.link_closed(reason, precise_now()); });
    }

   private:
    template <class Action>
    void tell(const Action& action) {
      if (const auto shell = shell_.lock()) {
        shell->update([&](FollowerMachine&) {
          if (shell->link_number_ == link_) {
            action(*shell);
          }
        });
      }
    }

    std::weak_ptr<FollowerShell> shell_;
    std::uint64_t link_;
  };

  void connect(std::size_t server) override {
    link_ = relay_->connect(server, std::make_shared<Listener>(weak_from_this(), link_number_));
  }
  void send(const FeedRequest& request) override { link_->send(request); }
  void disconnect() override {
    link_.reset();
    ++link_number_;
  }
  void warn(const std::string& message) override { log_.warn("{}: {}", name_, message); }

  void publish() {
    has_log_ = machine_.has_log();
    served_until_ = machine_.served_until();
    relayed_until_ = machine_.relayed_until();
    const Instant due = std::max(std::min(machine_.next_event(), machine_.next_read()), precise_now());
    if (const Instant next = closes_connection(precise_now()) ? precise_now() : due; next < sleeping_until_) {
      sleeping_until_ = next;
      const auto turn = [weak = weak_from_this(), number = ++last_turn_] {
        if (const auto shell = weak.lock()) {
          shell->take_turn(number);
        }
      };
      tasks_.run_at(next, turn, is_failing_ ? TaskPool::Kind::may_hang : TaskPool::Kind::prompt);
    }
  }

  bool closes_connection(Instant now) const {
    return connected_ && (machine_.next_read() == never || now > last_read_ + 4 * lease_);
  }

  // Only the turn that was asked for last does anything.
  void take_turn(std::uint64_t number) {
    std::unique_lock lock(mutex_);
    if (stopped_ || number != last_turn_) {
      return;
    }
    sleeping_until_ = long_ago;
    const Instant now = precise_now();
    machine_.advance(now);
    const bool reads = machine_.next_read() <= now;
    const bool closes = !reads && closes_connection(now);
    connected_ = connected_ && !closes;
    lock.unlock();
    if (reads) {
      read_and_prune();
    } else if (closes) {
      close_connection();
    }
    start_turns();
  }

  void read_and_prune() {
    try {
      read();
    } catch (...) {
      return;  // the machine has been told, and says when to try again
    }
    if (has_log_ && state() != FeedState::relayed) {
      update([&](FollowerMachine&) { pruner_.prune_if_due(precise_now(), tasks_); });
    }
    std::optional<std::string> vantage;
    update([&](FollowerMachine&) { vantage = pruner_.take_vantage(); });
    if (vantage) {
      saw_vantage(*vantage);
    }
  }

  // A relayed process costs the database nothing, not even a connection.
  void close_connection() {
    const std::scoped_lock reading(reader_mutex_);
    reader_.disconnect();
  }

  void read() {
    const std::scoped_lock reading(reader_mutex_);
    ReadRequest request;
    update([&](FollowerMachine& machine) {
      last_read_ = precise_now();
      connected_ = true;
      request = machine.begin_read(last_read_);
    });
    try {
      const Reading result = reader_.read(request);
      is_failing_ = false;
      update([&](FollowerMachine& machine) { machine.finish_read(result, precise_now()); });
    } catch (...) {
      is_failing_ = true;
      update([&](FollowerMachine& machine) { machine.fail_read(current_error_text(), precise_now()); });
      throw;
    }
  }

  const std::string name_;
  TaskPool& tasks_;
  const Log log_;
  Relay* const relay_;
  const Mode mode_;
  const Duration lease_;

  mutable std::mutex mutex_;  // guards the members down to the next blank line
  std::condition_variable barriers_;
  FollowerMachine machine_;
  std::unique_ptr<RelayLink> link_;
  std::uint64_t link_number_ = 0;
  Instant sleeping_until_ = long_ago;  // and so during a turn, and before the first
  std::uint64_t last_turn_ = 0;
  Instant last_read_ = long_ago;
  bool connected_ = false;
  bool stopped_ = false;

  std::atomic<bool> has_log_ = false;
  std::atomic<bool> is_failing_ = false;
  std::atomic<Instant> served_until_ = long_ago;
  std::atomic<Instant> relayed_until_ = long_ago;

  std::mutex reader_mutex_;  // taken before mutex_
  DirectReader reader_;
  LogPruner pruner_;
};

class ThreadedFollower final : public Follower {
 public:
  ThreadedFollower(std::shared_ptr<ConnectionSource> database, const Settings& settings, ChangeSink& sink,
                   std::shared_ptr<TaskPool> tasks)
      : relay_(settings.relay),
        tasks_(std::move(tasks)),
        shell_(std::make_shared<FollowerShell>(std::move(database), settings, sink, *tasks_)) {}
  ~ThreadedFollower() override { shell_->stop(); }

  void start() override {
    try {
      shell_->read_for_start();
    } catch (...) {
      go_on();
      throw;
    }
    go_on();
  }
  void watch(std::vector<TableName> tables) override {
    shell_->update([&](FollowerMachine& machine) { machine.watch(tables); });
  }
  bool has_log() const override { return shell_->has_log(); }
  std::optional<LogCursor> position() const override { return shell_->position(); }
  bool saw_vantage(const std::string& vantage) override { return shell_->saw_vantage(vantage); }
  void committed(Instant when) override { shell_->committed(when); }
  FeedState state() const override { return shell_->state(); }

 private:
  void go_on() {
    std::call_once(started_, [this] { shell_->start_turns(); });
  }

  std::shared_ptr<Relay> relay_;  // held here, so that it is never destroyed on its own thread
  std::shared_ptr<TaskPool> tasks_;
  std::shared_ptr<FollowerShell> shell_;
  std::once_flag started_;
};

}  // namespace

std::unique_ptr<Follower> make_follower(std::shared_ptr<ConnectionSource> database, const Settings& settings,
                                        ChangeSink& sink, std::shared_ptr<TaskPool> tasks) {
  if (settings.mode == Mode::strict && (!settings.relay || settings.relay->server_count() == 0)) {
    Log::notify(settings.loggers)
        .warn("{}: mode strict has no server, so reads go to the database and each commit waits for one lease",
              database->name());
  }
  return std::make_unique<ThreadedFollower>(std::move(database), settings, sink, std::move(tasks));
}

}  // namespace attune::detail
