// Which server a follower tries next, and when. It does no I/O.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "core/coherence/timing.hpp"

namespace attune::detail {

class ServerRota {
 public:
  ServerRota(std::size_t servers, Duration lease, std::uint32_t seed)
      : reasons_(servers), lease_(lease), backoff_(seed) {}

  std::size_t current() const { return current_; }
  Instant next_attempt() const { return reasons_.empty() ? never : next_attempt_; }

  void succeeded();
  // Moves on. When all the servers keep failing it gives their reasons, unless it gave the same ones last time.
  std::optional<std::string> failed(const std::string& reason, Instant now);

 private:
  std::vector<std::string> reasons_;
  Duration lease_;
  Backoff backoff_;
  std::size_t current_ = 0;
  std::size_t failures_ = 0;
  bool working_ = false;
  Instant next_attempt_ = long_ago;
  std::string reported_;
};

}  // namespace attune::detail
