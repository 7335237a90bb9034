// Prunes a log by age, on a thread and a connection of its own: waiting for a write lock must not delay leases.
// One thread uses it at a time.
#pragma once

#include <chrono>
#include <memory>
#include <optional>

#include "attune/connection_source.hpp"
#include "core/coherence/background_thread.hpp"
#include "core/coherence/timing.hpp"
#include "core/log/log.hpp"

namespace attune::detail {

inline constexpr std::chrono::seconds default_log_retention{600};

class LogPruner {
 public:
  LogPruner(std::shared_ptr<ConnectionSource> database, std::chrono::seconds retention, Log log);

  void prune_if_due(Instant now);

 private:
  std::shared_ptr<ConnectionSource> database_;
  std::chrono::seconds retention_;
  Log log_;
  Jitter jitter_;
  Instant due_;
  std::optional<BackgroundThread> thread_;
};

}  // namespace attune::detail
