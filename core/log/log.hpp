// A logger, without spdlog's headers. Threads may share one.
#pragma once

#include <fmt/core.h>

#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "attune/loggers.hpp"

namespace attune::detail {

class Log {
 public:
  static Log sql(const Loggers& loggers);
  static Log notify(const Loggers& loggers);

  template <class... Arguments>
  void debug(fmt::format_string<Arguments...> format, Arguments&&... arguments) const {
    write(Level::debug, format, fmt::make_format_args(arguments...));
  }
  template <class... Arguments>
  void info(fmt::format_string<Arguments...> format, Arguments&&... arguments) const {
    write(Level::info, format, fmt::make_format_args(arguments...));
  }
  template <class... Arguments>
  void warn(fmt::format_string<Arguments...> format, Arguments&&... arguments) const {
    write(Level::warn, format, fmt::make_format_args(arguments...));
  }

 private:
  enum class Level { debug = 1, info, warn };  // spdlog's numbers

  explicit Log(std::shared_ptr<spdlog::logger> logger) : logger_(std::move(logger)) {}
  void write(Level level, fmt::string_view format, fmt::format_args arguments) const;

  std::shared_ptr<spdlog::logger> logger_;
};

// Inside a `catch (...)`. An application's listener, router or source of connections can throw anything.
std::string current_error_text();

}  // namespace attune::detail
