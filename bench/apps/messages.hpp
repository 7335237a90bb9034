// What a comparison and its workers say to each other. Each message is a line of numbers.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "bench/apps/stale_checker.hpp"

namespace attune::bench::apps {

using Message = std::vector<std::int64_t>;

// The first number of a message to a worker.
enum class Order {
  warm,            // with reads alone. Replies with their digest
  serve,           // as many requests of the mix as follows. Replies with their digest
  tell_totals,     // of the last `serve`: when it began, when it ended, and its statements
  tell_latencies,  // of the same
  tell_commits,    // all that it has made
  check            // against the commits that follow. Replies with the stale answers, and the overdue ones
};

std::string as_line(const Message& message);
Message message_in(const std::string& line);

Message as_message(std::span<const Commit> commits);
std::vector<Commit> commits_in(std::span<const std::int64_t> numbers);

}  // namespace attune::bench::apps
