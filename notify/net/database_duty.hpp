// Does a server machine's I/O: takes its database's lock, reads the log and prunes it. Called on the server's strand.
#pragma once

#include <asio/io_context.hpp>
#include <asio/strand.hpp>

#include <functional>
#include <memory>
#include <string>

#include "core/coherence/log_pruner.hpp"
#include "notify/serving/locked_log.hpp"
#include "notify/serving/server_machine.hpp"

namespace attune::detail {

using Strand = asio::strand<asio::io_context::executor_type>;

class DatabaseDuty {
 public:
  // `changed` is called after the machine has been told of a result.
  DatabaseDuty(const std::shared_ptr<ConnectionSource>& database, ServerMachine& machine, Strand strand,
               std::chrono::seconds log_retention, TaskPool& pruning, const Log& log, std::function<void()> changed);

  // Starts what is due, and returns when to call again at the latest.
  Instant work(Instant now);
  bool is_busy() const { return busy_; }
  bool is_failing() const { return !reported_.empty(); }

 private:
  using Outcome = std::function<void(Instant now)>;

  void off_strand(std::function<Outcome()> io);
  void attempted(const LockedLog::Attempt& attempt, Instant now);
  void failed(const std::string& problem, Instant now);

  std::string name_;
  ServerMachine& machine_;
  Strand strand_;
  Log log_;
  std::function<void()> changed_;
  LockedLog locked_log_;
  LogPruner pruner_;
  TaskPool& pruning_;
  Backoff backoff_;
  bool busy_ = false;
  Instant next_attempt_ = long_ago;
  Instant next_inspection_ = long_ago;
  std::string reported_;
};

}  // namespace attune::detail
