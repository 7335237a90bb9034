#include "core/query/run/fan_out.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <system_error>
#include <thread>
#include <vector>

#include "core/drivers/call_limits.hpp"

namespace attune::detail {

// The threads belong to the one query, so a shard that hangs cannot hold up another query's.
void fan_out(const Reader& reader, std::span<const std::size_t> positions, FunctionRef<void(std::size_t)> ask) {
  if (positions.size() <= 1 || !reader.is_thread_safe()) {
    std::ranges::for_each(positions, ask);
    return;
  }
  std::atomic<std::size_t> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  const auto work = [&, deadline = CallLimits::deadline(), cancelled = Cancellation::flag()] {
    const CallLimits limits(deadline);
    const Cancellation cancellation(cancelled);
    for (std::size_t at = next++; at < positions.size() && !failed; at = next++) {
      try {
        ask(positions[at]);
      } catch (...) {
        if (!failed.exchange(true)) {
          failure = std::current_exception();
        }
      }
    }
  };
  constexpr std::size_t most_at_once = 32;
  std::vector<std::jthread> helpers;
  for (bool can_start = true; can_start && helpers.size() + 1 < std::min(positions.size(), most_at_once);) {
    try {
      helpers.emplace_back(work);
    } catch (const std::system_error&) {
      can_start = false;  // those that did start take the remaining shards
    }
  }
  work();
  helpers.clear();
  if (failure) {
    std::rethrow_exception(failure);
  }
}

void naming_shard(const Placement& placement, const Value& source, FunctionRef<void()> ask) {
  try {
    ask();
  } catch (const Unavailable& error) {
    if (source.is_null()) {
      throw;
    }
    throw Unavailable(
        fmt::format("{}: the shard of source {} failed: {}", placement.mapped().name, to_text(source), error.what()),
        error.details());
  }
}

}  // namespace attune::detail
