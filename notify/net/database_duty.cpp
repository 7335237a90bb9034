#include "notify/net/database_duty.hpp"

#include <asio/defer.hpp>
#include <asio/dispatch.hpp>

#include <random>

namespace attune::detail {
namespace {

constexpr Duration standby_interval = std::chrono::milliseconds(200);
constexpr Duration inspection_interval = std::chrono::seconds(1);

}  // namespace

DatabaseDuty::DatabaseDuty(const std::shared_ptr<ConnectionSource>& database, ServerMachine& machine, Strand strand,
                           std::chrono::seconds log_retention, TaskPool& pruning, const Log& log,
                           std::function<void()> changed)
    : name_(database->name()),
      machine_(machine),
      strand_(std::move(strand)),
      log_(log),
      changed_(std::move(changed)),
      locked_log_(database),
      pruner_(database, log_retention, log),
      pruning_(pruning),
      backoff_(std::random_device()()) {}

Instant DatabaseDuty::work(Instant now) {
  if (busy_) {
    return never;
  }
  const bool serving = machine_.role() == Role::serving;
  // Between reads, unless they leave no time.
  if (serving && now >= next_inspection_ &&
      (now < machine_.next_read() || now >= next_inspection_ + inspection_interval)) {
    next_inspection_ = now + inspection_interval;
    off_strand([this, vantage = pruner_.take_vantage()]() -> Outcome {
      return [this, size = locked_log_.inspect(vantage)](Instant /*then*/) { machine_.measured(size); };
    });
    return never;
  }
  if (const Instant due = serving ? machine_.next_read() : next_attempt_; now < due) {
    return due;
  }
  if (serving) {
    off_strand([this, request = machine_.begin_read(now)]() -> Outcome {
      return [this, batch = locked_log_.read(request)](Instant then) {
        machine_.finish_read(batch, then);
        backoff_.reset();
        reported_.clear();
        pruner_.prune_if_due(then, pruning_);
      };
    });
  } else {
    off_strand([this]() -> Outcome {
      return [this, attempt = locked_log_.try_lock()](Instant then) { attempted(attempt, then); };
    });
  }
  return never;
}

// Deferring and dispatching keep a nudge, its read and the pushes on one thread, unless another is in the strand.
void DatabaseDuty::off_strand(std::function<Outcome()> io) {
  busy_ = true;
  asio::defer(strand_.get_inner_executor(), [this, io = std::move(io)] {
    Outcome outcome;
    try {
      outcome = io();
    } catch (...) {
      outcome = [this, problem = current_error_text()](Instant now) { failed(problem, now); };
    }
    asio::dispatch(strand_, [this, outcome = std::move(outcome)] {
      busy_ = false;
      outcome(std::chrono::steady_clock::now());
      changed_();
    });
  });
}

void DatabaseDuty::attempted(const LockedLog::Attempt& attempt, Instant now) {
  if (attempt.locked) {
    log_.info("{}: serving", name_);
    machine_.took_lock(attempt.settings, now);
    return;
  }
  if (machine_.role() != Role::standby) {
    log_.info("{}: standing by, since another server has its lock", name_);
  }
  machine_.stand_by(attempt.settings);
  reported_.clear();
  next_attempt_ = now + standby_interval;
}

void DatabaseDuty::failed(const std::string& problem, Instant now) {
  if (std::exchange(reported_, problem) != problem) {
    log_.warn("{}: not served: {}", name_, problem);
  }
  machine_.went_down(problem);
  next_attempt_ = now + backoff_.next(machine_.settings().lease);
}

}  // namespace attune::detail
