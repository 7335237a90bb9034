#include "core/log/log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <cstdlib>

namespace attune::detail {
namespace {

std::shared_ptr<spdlog::logger> to_standard_error(const std::string& name) {
  auto logger = std::make_shared<spdlog::logger>(name, std::make_shared<spdlog::sinks::stderr_sink_mt>());
  const char* level = std::getenv("ATTUNE_LOG");  // NOLINT(concurrency-mt-unsafe): Attune never sets a variable
  const auto named = level != nullptr ? spdlog::level::from_str(level) : spdlog::level::warn;
  // spdlog takes a misspelt level for "off".
  logger->set_level(named == spdlog::level::off && std::string_view(level) != "off" ? spdlog::level::warn : named);
  return logger;
}

}  // namespace

Log Log::sql(const Loggers& loggers) { return Log(loggers.sql ? loggers.sql : to_standard_error("attune.sql")); }

Log Log::notify(const Loggers& loggers) {
  return Log(loggers.notify ? loggers.notify : to_standard_error("attune.notify"));
}

void Log::write(Level level, fmt::string_view format, fmt::format_args arguments) const {
  const auto severity = static_cast<spdlog::level::level_enum>(level);
  if (logger_->should_log(severity)) {
    logger_->log(severity, spdlog::string_view_t(fmt::vformat(format, arguments)));
  }
}

std::string current_error_text() {
  try {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "something that is no std::exception";
  }
}

}  // namespace attune::detail
