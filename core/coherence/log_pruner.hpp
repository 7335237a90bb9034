// Prunes a log by age, as a task and on a connection of its own: waiting for a write lock must not delay leases.
// One thread uses it at a time.
#pragma once

#include <chrono>
#include <future>
#include <memory>
#include <optional>
#include <string>

#include "attune/connection_source.hpp"
#include "core/coherence/timing.hpp"
#include "core/log/log.hpp"
#include "core/threads/task_pool.hpp"

namespace attune::detail {

inline constexpr std::chrono::seconds default_log_retention{600};

class LogPruner {
 public:
  LogPruner(std::shared_ptr<ConnectionSource> database, std::chrono::seconds retention, Log log);

  void prune_if_due(Instant now, TaskPool& tasks);
  // That of its last connection, once. A feed keeps its own, and may hear in no other way that the URL leads elsewhere.
  std::optional<std::string> take_vantage();

 private:
  bool is_pruning() const { return vantage_.valid() && vantage_.wait_for(Duration()) != std::future_status::ready; }

  std::shared_ptr<ConnectionSource> database_;
  std::chrono::seconds retention_;
  Log log_;
  Jitter jitter_;
  Instant due_;
  std::future<std::optional<std::string>> vantage_;  // of the last task
};

}  // namespace attune::detail
