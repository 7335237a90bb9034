#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "attune/open.hpp"
#include "cli/common/project.hpp"
#include "cli/program/command.hpp"
#include "core/capture/mode_name.hpp"
#include "core/json/json_values.hpp"
#include "core/schema/init_plan.hpp"
#include "core/shards/move_records.hpp"
#include "notify/net/ask_status.hpp"

namespace attune::cli {
namespace {

constexpr std::chrono::seconds answer_timeout(5);

struct StatusArguments {
  std::optional<std::string> config;
  std::vector<std::string> servers;
  std::string format = "text";
};

struct Answer {
  std::string server;
  std::optional<detail::ServerStatus> status;
  std::string problem;
};

std::string describe_log(const detail::LogSize& size) {
  return fmt::format("the log has {} entries{}", size.entries,
                     size.bytes == 0 ? "" : fmt::format(" in {} bytes", size.bytes));
}

void add_log_json(detail::Json& out, const detail::LogSize& size) {
  out["log_entries"] = size.entries;
  out["log_bytes"] = size.bytes;
}

void print_database(const detail::DatabaseStatus& database) {
  fmt::print("  {}: {}", database.name, role_name(database.role));
  if (database.role == detail::Role::down) {
    fmt::print(": {}\n", database.problem);
    return;
  }
  fmt::print(", mode {}, lease {} ms\n", detail::mode_name(database.settings.mode), database.settings.lease.count());
  if (database.role == detail::Role::standby) {
    return;
  }
  fmt::print("    lag {} ms, {} log reads, {} changes, {} barriers passed, {} waiting, {} overflows\n",
             database.lag.count(), database.counts.reads, database.counts.changes, database.counts.barriers_passed,
             database.barriers_waiting, database.counts.overflows);
  fmt::print("    {}\n", describe_log(database.log_size));
  constexpr std::string_view line = "    {:<32} {:<22} {:>6} {:>8} {:>6} {:>8}\n";
  if (!database.clients.empty()) {
    fmt::print(line, "CLIENT", "ADDRESS", "TABLES", "LEASE MS", "LAG MS", "QUEUED");
  }
  for (const detail::ClientStatus& client : database.clients) {
    fmt::print(line, client.name, client.address, client.tables, client.lease_left.count(), client.lag.count(),
               client.queued_bytes);
  }
}

void print_text(const std::vector<Answer>& answers) {
  for (const auto& [server, status, problem] : answers) {
    if (status) {
      fmt::print("{}: {} connections, {} rejected\n", server, status->connections, status->rejected);
      std::ranges::for_each(status->databases, print_database);
    }
  }
}

detail::Json database_json(const detail::DatabaseStatus& database) {
  detail::Json out{{"name", database.name}, {"role", role_name(database.role)}};
  if (database.role == detail::Role::down) {
    out["problem"] = database.problem;
  } else {
    out["mode"] = detail::mode_name(database.settings.mode);
    out["lease_ms"] = database.settings.lease.count();
  }
  out["lag_ms"] = database.lag.count();
  add_log_json(out, database.log_size);
  out["log_reads"] = database.counts.reads;
  out["changes"] = database.counts.changes;
  out["leases_granted"] = database.counts.leases_granted;
  out["barriers_passed"] = database.counts.barriers_passed;
  out["barriers_waiting"] = database.barriers_waiting;
  out["overflows"] = database.counts.overflows;
  auto& clients = out["clients"] = detail::Json::array();
  for (const detail::ClientStatus& client : database.clients) {
    clients.push_back({{"name", client.name},
                       {"address", client.address},
                       {"tables", client.tables},
                       {"lease_left_ms", client.lease_left.count()},
                       {"lag_ms", client.lag.count()},
                       {"queued_bytes", client.queued_bytes}});
  }
  return out;
}

void print_json(const std::vector<Answer>& answers) {
  detail::Json out;
  for (const auto& [server, status, problem] : answers) {
    detail::Json entry{{"address", server}};
    if (status) {
      entry["connections"] = status->connections;
      entry["rejected"] = status->rejected;
      std::ranges::transform(status->databases, std::back_inserter(entry["databases"]), database_json);
    } else {
      entry["problem"] = problem;
    }
    out["servers"].push_back(std::move(entry));
  }
  fmt::print("{}\n", detail::dump_json(out, 2));
}

Answer ask_server(const std::string& server, const NotifyOptions& options) {
  try {
    return {server, detail::ask_status(server, options, answer_timeout)};
  } catch (const Unavailable& error) {
    fmt::print(stderr, "attune: {}\n", error.what());
    return {server, std::nullopt, error.what()};
  } catch (const Invalid& error) {
    throw BadUsage(error.what());
  }
}

bool is_well(const Answer& answer) {
  return answer.status && std::ranges::none_of(answer.status->databases,
                                               [](const auto& each) { return each.role == detail::Role::down; });
}

// Where processes read the logs themselves, there is only their size to show.
Exit show_logs(const std::string& config, const std::string& format) {
  const Project project = read_project(config);
  if (project.options.mode == Mode::local) {
    throw BadUsage(config + " says mode local, which has no server and no change log");
  }
  detail::Topology topology(project.model, make_settings(project.options, *project.model));
  follow_moves(topology);
  detail::Json out{{"servers", detail::Json::array()}, {"databases", detail::Json::array()}};
  for (const detail::DatabaseContents& contents : detail::stored_contents(topology)) {
    const std::string name = contents.database->name();
    const std::unique_ptr<Connection> connection = contents.database->open_dedicated(answer_timeout);
    if (!detail::read_capture_settings(*connection)) {
      throw Invalid(name + " has no change log; run `attune init`");
    }
    const detail::LogSize size = detail::measure_log(*connection);
    add_log_json(out["databases"].emplace_back(detail::Json{{"name", name}}), size);
    if (format == "text") {
      fmt::print("{}: no server, {}\n", name, describe_log(size));
    }
  }
  if (format == "json") {
    fmt::print("{}\n", detail::dump_json(out, 2));
  }
  return Exit::success;
}

Exit show_status(const StatusArguments& arguments) {
  const NotifyOptions options = arguments.config ? read_runtime_file(*arguments.config).notify : NotifyOptions();
  std::vector<Answer> answers;
  for (const std::string& server : arguments.servers.empty() ? options.servers : arguments.servers) {
    answers.push_back(ask_server(server, options));
  }
  if (answers.empty() && arguments.config) {
    return show_logs(*arguments.config, arguments.format);
  }
  if (answers.empty()) {
    throw BadUsage("no server to ask: give --server or --config");
  }
  arguments.format == "json" ? print_json(answers) : print_text(answers);
  if (std::ranges::none_of(answers, [](const Answer& answer) { return answer.status.has_value(); })) {
    return Exit::unusable;
  }
  return std::ranges::all_of(answers, is_well) ? Exit::success : Exit::failed;
}

}  // namespace

void declare_status(Command& program) {
  const auto arguments = std::make_shared<StatusArguments>();
  Command command =
      program.subcommand("status", "Shows each notification server's databases, logs, clients, lag and leases",
                         "attune status --config runtime.xml");
  command.option("--config", arguments->config, "The runtime file, for its servers, token and TLS").shown_as("FILE");
  command.option("--server", arguments->servers, "In place of the file's servers").shown_as("HOST:PORT");
  command.option("--format", arguments->format, "How to print it").one_of({"text", "json"});
  command.run([arguments] { return show_status(*arguments); });
}

}  // namespace attune::cli
