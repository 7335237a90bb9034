#include "core/coherence/server_rota.hpp"

#include <utility>

namespace attune::detail {

namespace {

// A server that is starting, or has yet to notice that the database restarted, is not worth a warning.
constexpr std::size_t rounds_before_reporting = 3;

}  // namespace

void ServerRota::succeeded() {
  working_ = true;
  failures_ = 0;
  backoff_.reset();
  reported_.clear();
}

std::optional<std::string> ServerRota::failed(const std::string& reason, Instant now) {
  reasons_[current_] = reason;
  current_ = (current_ + 1) % reasons_.size();
  // All of a server's clients lose it at the same moment, so even the first retry is spread out.
  const bool was_working = std::exchange(working_, false);
  const bool all_failed = !was_working && ++failures_ % reasons_.size() == 0;
  next_attempt_ = was_working || all_failed ? now + backoff_.next(lease_) : now;
  if (!all_failed || failures_ < rounds_before_reporting * reasons_.size()) {
    return std::nullopt;
  }
  std::string summary;
  for (const std::string& each : reasons_) {
    summary += (summary.empty() ? "" : "; ") + each;
  }
  if (summary == reported_) {
    return std::nullopt;
  }
  reported_ = summary;
  return summary;
}

}  // namespace attune::detail
