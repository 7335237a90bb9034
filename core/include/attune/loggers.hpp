// Where Attune's messages go. A logger left empty writes warnings and errors to standard error; the environment
// variable ATTUNE_LOG sets another level for those, such as "debug" or "off".
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string_view>

namespace spdlog {
class logger;  // NOLINT(readability-identifier-naming)
}

namespace attune {

// Its texts last until the hook returns.
struct StatementEvent {
  std::string_view database;
  std::string_view text;              // without its values
  std::chrono::nanoseconds duration;  // a cursor's is until its first row
  std::uint64_t rows;                 // that it gave or changed
  std::size_t batch;                  // how many statements shared the round trip, and so the duration
};

struct Loggers {
  std::shared_ptr<spdlog::logger> sql{};     // statements, at debug level and without their values
  std::shared_ptr<spdlog::logger> notify{};  // feeds, leases, and why something is not cached
  // Called after each statement, failed or not, on the thread that ran it. It must not use the Database.
  std::function<void(const StatementEvent&)> on_statement{};
  std::chrono::milliseconds slow_statement{1000};  // one that takes this long is a warning; 0 is never
};

}  // namespace attune
