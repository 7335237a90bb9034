// A notification server, running on threads of its own until it is destroyed. Threads may share it.
#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "attune/connection_source.hpp"
#include "attune/loggers.hpp"
#include "attune/notify_options.hpp"
#include "core/coherence/log_pruner.hpp"
#include "notify/serving/switchboard.hpp"

namespace attune::detail {

struct ServerOptions {
  std::string listen;  // port 0 picks a free one
  NotifyOptions notify;
  bool allow_insecure = false;  // off loopback, without both TLS and a token
  ServerLimits limits;
  std::chrono::seconds log_retention = default_log_retention;
  Loggers loggers;
};

class Server {
 public:
  virtual ~Server() = default;
  virtual std::string address() const = 0;
  virtual ServerStatus status() = 0;
};

// Throws Invalid for options that are unsafe or wrong, and Unavailable if it cannot listen. A database that is down
// is tried again and again.
std::unique_ptr<Server> start_server(const std::vector<std::shared_ptr<ConnectionSource>>& databases,
                                     const ServerOptions& options);

}  // namespace attune::detail
