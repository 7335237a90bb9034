// Prunes a log by age, on a thread and a connection of its own: waiting for a write lock must not delay leases.
// One thread uses it at a time.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>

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
  // That of its last connection, once. A feed keeps its own, and may hear in no other way that the URL leads elsewhere.
  std::optional<std::string> take_vantage();

 private:
  std::shared_ptr<ConnectionSource> database_;
  std::chrono::seconds retention_;
  Log log_;
  Jitter jitter_;
  Instant due_;
  std::shared_ptr<std::optional<std::string>> vantage_;  // the thread's until it ends
  std::optional<BackgroundThread> thread_;
};

}  // namespace attune::detail
