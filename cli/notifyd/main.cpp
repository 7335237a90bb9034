#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <optional>

#include "attune/open.hpp"
#include "cli/common/arguments.hpp"
#include "cli/common/project.hpp"
#include "cli/common/stop_signals.hpp"
#include "cli/notifyd/http_endpoint.hpp"
#include "cli/program/command.hpp"
#include "core/coherence/background_thread.hpp"
#include "core/shards/recovery.hpp"
#include "core/topology/topology.hpp"
#include "notify/net/server.hpp"

namespace attune::cli {
namespace {

constexpr detail::ServerLimits default_limits;

struct ServerArguments {
  std::string config;
  std::optional<std::string> listen;
  std::optional<std::string> http;
  bool allow_insecure = false;
  std::int64_t poll = default_limits.poll_interval.count();
  std::int64_t keep_log = detail::default_log_retention.count();
  std::int64_t max_connections = default_limits.connections;
  std::int64_t queue_bytes = default_limits.queue_bytes;
  std::int64_t handshake_timeout = default_limits.handshake.count();
};

std::int64_t positive(std::int64_t value, std::string_view option) {
  constexpr std::int64_t most = 1'000'000'000;
  if (value < 1 || value > most) {
    throw BadUsage(fmt::format("{} takes a number from 1 to {}", option, most));
  }
  return value;
}

detail::ServerOptions server_options(const ServerArguments& arguments, const Options& file) {
  if (file.mode == Mode::local) {
    throw BadUsage(arguments.config + " says mode local, which has no change log to serve");
  }
  const auto& servers = file.notify.servers;
  return {
      .listen = arguments.listen.value_or(servers.empty() ? "127.0.0.1:7411" : servers.front()),
      .notify = file.notify,
      .allow_insecure = arguments.allow_insecure,
      .limits = {.connections = static_cast<std::size_t>(positive(arguments.max_connections, "--max-connections")),
                 .queue_bytes = static_cast<std::size_t>(positive(arguments.queue_bytes, "--queue-bytes")),
                 .handshake = std::chrono::milliseconds(positive(arguments.handshake_timeout, "--handshake-timeout")),
                 .poll_interval = std::chrono::milliseconds(positive(arguments.poll, "--poll"))},
      .log_retention = std::chrono::seconds(positive(arguments.keep_log, "--keep-log")),
      .loggers = file.loggers};
}

std::vector<std::shared_ptr<ConnectionSource>> databases_to_serve(const std::string& config, const Project& project) {
  detail::Topology topology(project.model, make_settings(project.options, *project.model));
  detail::Databases databases = topology.known_databases();
  if (databases.empty()) {
    throw BadFile({{{config}, "it names no database to serve"}});
  }
  return databases;
}

void allow_many_descriptors() {
  if (rlimit limit{}; getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    limit.rlim_cur = limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
  }
}

Exit serve(const ServerArguments& arguments) {
  const StopSignals signals;
  std::signal(SIGPIPE, SIG_IGN);
  allow_many_descriptors();
  const Project project = read_project(arguments.config);
  const detail::ServerOptions options = server_options(arguments, project.options);
  const auto databases = databases_to_serve(arguments.config, project);

  std::unique_ptr<detail::Server> server;
  std::optional<HttpEndpoint> http;
  from_arguments([&] {
    server = detail::start_server(databases, options);
    if (arguments.http) {
      http.emplace(*arguments.http, *server);
    }
  });
  const detail::BackgroundRecovery recovery(databases, std::make_shared<detail::TaskPool>(1, 16),
                                            detail::Log::notify(options.loggers));
  fmt::print(stderr, "attune-notifyd: listening on {}\n", server->address());
  signals.wait();

  // The server stores nothing, so there is no reason to wait for a database that has gone silent.
  const detail::BackgroundThread stopping([&] {
    http.reset();
    server.reset();
  });
  if (!stopping.ends_within(std::chrono::seconds(3))) {
    std::_Exit(EXIT_SUCCESS);
  }
  return Exit::success;
}

void declare_server(Command& program) {
  const auto arguments = std::make_shared<ServerArguments>();
  program.option("--config", arguments->config, "The runtime file").required().shown_as("FILE");
  program.option("--listen", arguments->listen, "In place of the file's first server").shown_as("HOST:PORT");
  program.option("--http", arguments->http, "Serve /metrics and /healthz here").shown_as("HOST:PORT");
  program.flag("--allow-insecure", arguments->allow_insecure, "Listen off loopback without both TLS and a token");
  program.option("--poll", arguments->poll, "How often to look for outside writes").shown_as("MS");
  program.option("--keep-log", arguments->keep_log, "Prune log entries older than this").shown_as("SECONDS");
  program.option("--max-connections", arguments->max_connections, "Turn more connections away").shown_as("COUNT");
  program.option("--queue-bytes", arguments->queue_bytes, "A client that falls this far behind drops its cache")
      .shown_as("BYTES");
  program.option("--handshake-timeout", arguments->handshake_timeout, "The time that a client has to subscribe")
      .shown_as("MS");
  program.run([arguments] { return serve(*arguments); });
}

}  // namespace
}  // namespace attune::cli

int main(int argc, char** argv) {
  return attune::cli::run_program(
      {.name = "attune-notifyd",
       .summary =
           "Reads each database's change log once, and pushes changes and leases to the processes that cache it.",
       .example = "attune-notifyd --config runtime.xml --http 127.0.0.1:7412",
       .declare = attune::cli::declare_server},
      argc, argv);
}
