#include "core/drivers/postgres/opening.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <fmt/core.h>
#include <netdb.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <future>
#include <map>
#include <thread>
#include <vector>

#include "attune/error.hpp"
#include "core/drivers/call_limits.hpp"
#include "core/drivers/drivers.hpp"

namespace attune::detail {
namespace {

using UrlSettings = std::map<std::string, std::string>;
using LibpqOptions = std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)>;

UrlSettings settings_in(const PQconninfoOption* option) {
  UrlSettings settings;
  for (; option != nullptr && option->keyword != nullptr; ++option) {
    if (option->val != nullptr) {
      settings[option->keyword] = option->val;
    }
  }
  return settings;
}

UrlSettings parse_url(const std::string& url) {
  const std::string shown = without_password(url);
  if (has_unescaped_password(url)) {
    throw Invalid(fmt::format("{}: in a user name or password, write @ as %40 and / as %2F", shown));
  }
  char* error = nullptr;
  const LibpqOptions parsed(PQconninfoParse(url.c_str(), &error), PQconninfoFree);
  const std::unique_ptr<char, void (*)(void*)> owned_error(error, PQfreemem);
  if (!parsed) {
    // libpq's reason quotes the URL.
    throw Invalid(fmt::format("{} is not a valid URL: {}", shown,
                              shown == url && error != nullptr
                                  ? on_one_line(error)
                                  : "check the names of its settings, and percent-encode its password"));
  }
  return settings_in(parsed.get());
}

PgHandle call_libpq(PGconn* (*function)(const char* const*, const char* const*, int), const UrlSettings& settings) {
  std::vector<const char*> names;
  std::vector<const char*> values;
  for (const auto& [name, value] : settings) {
    names.push_back(name.c_str());
    values.push_back(value.c_str());
  }
  names.push_back(nullptr);
  values.push_back(nullptr);
  return PgHandle(function(names.data(), values.data(), 0));
}

bool lists_hosts(const UrlSettings& settings) {
  return std::ranges::any_of(std::array{"host", "hostaddr"}, [&](const char* name) {
    const auto found = settings.find(name);
    return found != settings.end() && found->second.find(',') != std::string::npos;
  });
}

// Only libpq's blocking call moves on when a host is silent. It cannot be interrupted, so it runs on a thread that can
// be left behind. Null at the caller's deadline.
PgHandle try_each_host(const UrlSettings& settings) {
  if (CallLimits::deadline() == no_deadline) {
    return call_libpq(PQconnectdbParams, settings);
  }
  std::packaged_task<PgHandle()> task([settings] { return call_libpq(PQconnectdbParams, settings); });
  std::future<PgHandle> opened = task.get_future();
  std::thread thread(std::move(task));
  if (opened.wait_until(CallLimits::deadline()) != std::future_status::ready) {
    thread.detach();
    return nullptr;
  }
  thread.join();
  return opened.get();
}

// False at the deadline.
bool finish_connecting(PGconn* connection, DriverDeadline deadline) {
  auto step = PQstatus(connection) == CONNECTION_BAD ? PGRES_POLLING_FAILED : PGRES_POLLING_WRITING;
  while (step == PGRES_POLLING_READING || step == PGRES_POLLING_WRITING) {
    if (!wait_for_socket(connection, step == PGRES_POLLING_READING ? POLLIN : POLLOUT, deadline)) {
      return false;
    }
    step = PQconnectPoll(connection);
  }
  return true;
}

std::vector<std::string> other_addresses(const char* host, std::string_view known) {
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  std::vector<std::string> addresses;
  if (getaddrinfo(host, nullptr, &hints, &found) != 0) {
    return addresses;
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owned(found, freeaddrinfo);
  for (; found != nullptr; found = found->ai_next) {
    std::array<char, NI_MAXHOST> text{};
    if (getnameinfo(found->ai_addr, found->ai_addrlen, text.data(), text.size(), nullptr, 0, NI_NUMERICHOST) == 0 &&
        text.data() != known) {
      addresses.emplace_back(text.data());
    }
  }
  return addresses;
}

// Null if nothing answered in time.
PgHandle reach_server(UrlSettings settings, std::chrono::milliseconds timeout, FunctionRef<void(PGconn*)> prepare) {
  if (lists_hosts(settings)) {
    return try_each_host(settings);
  }
  const DriverDeadline deadline = CallLimits::deadline_within(timeout);
  PgHandle connection = call_libpq(PQconnectStartParams, settings);
  // Only now has libpq read the environment and the service file.
  UrlSettings in_force = settings_in(LibpqOptions(PQconninfo(connection.get()), PQconninfoFree).get());
  if (lists_hosts(in_force)) {
    connection.reset();
    return try_each_host(settings);
  }
  prepare(connection.get());
  if (finish_connecting(connection.get(), deadline)) {
    return connection;
  }
  const std::string& host = in_force["host"];
  if (host.empty() || host.starts_with('/') || !in_force["hostaddr"].empty() || has_passed(CallLimits::deadline())) {
    return nullptr;
  }
  const std::vector<std::string> addresses = other_addresses(host.c_str(), PQhostaddr(connection.get()));
  connection.reset();
  settings["host"] = absl::StrJoin(std::vector(addresses.size(), host), ",");
  settings["hostaddr"] = absl::StrJoin(addresses, ",");
  return addresses.empty() ? nullptr : try_each_host(settings);
}

}  // namespace

std::string on_one_line(std::string text) {
  std::ranges::replace(text, '\n', ' ');
  absl::RemoveExtraAsciiWhitespace(&text);
  return text;
}

std::string postgres_key(const std::string& url) {
  UrlSettings settings = parse_url(url);
  if (!settings.contains("service")) {
    settings.merge(settings_in(LibpqOptions(PQconndefaults(), PQconninfoFree).get()));
  }
  settings.emplace("dbname", settings["user"]);
  if (std::string& host = settings["host"]; !host.starts_with('/')) {
    absl::AsciiStrToLower(&host);
    host = host == "localhost" ? "127.0.0.1" : host;
  }
  for (const char* without_effect : {"application_name", "fallback_application_name", "connect_timeout"}) {
    settings.erase(without_effect);
  }
  std::string key;
  for (const auto& [name, value] : settings) {
    key += fmt::format("{}={}{}", name, value, '\0');
  }
  return key;
}

bool wait_for_socket(const PGconn* connection, short events, DriverDeadline deadline) {
  pollfd socket{.fd = PQsocket(connection), .events = events};
  while (true) {
    int wait = -1;
    if (const DriverDeadline until = Cancellation::next_look(deadline); until != no_deadline) {
      const auto left = std::chrono::ceil<std::chrono::milliseconds>(until - DriverClock::now());
      wait = static_cast<int>(std::clamp<std::int64_t>(left.count(), 0, 1'000'000));
    }
    const int ready = poll(&socket, 1, wait);
    if (ready > 0 || (ready < 0 && errno != EINTR)) {
      return true;  // libpq meets the error too, and reports it
    }
    if (has_passed(deadline) || Cancellation::is_requested()) {
      return false;
    }
  }
}

PgHandle open_postgres(const std::string& url, std::chrono::milliseconds timeout, FunctionRef<void(PGconn*)> prepare) {
  UrlSettings settings = parse_url(url);
  settings["client_encoding"] = "UTF8";
  settings.insert({{"fallback_application_name", "attune"},
                   {"keepalives_idle", "30"},
                   {"keepalives_interval", "10"},
                   {"keepalives_count", "3"},
                   {"connect_timeout", std::to_string(std::chrono::ceil<std::chrono::seconds>(timeout).count())}});
  PgHandle connection = reach_server(std::move(settings), timeout, prepare);
  std::string problem;
  if (!connection) {
    problem = has_passed(CallLimits::deadline()) ? "no answer before the caller timed out"
                                                 : fmt::format("no answer within {} ms", timeout.count());
  } else if (PQstatus(connection.get()) != CONNECTION_OK || PQsetnonblocking(connection.get(), 1) != 0) {
    problem = on_one_line(PQerrorMessage(connection.get()));
  } else {
    prepare(connection.get());
    return connection;
  }
  throw Unavailable(fmt::format("cannot connect to {}: {}", without_password(url), problem));
}

}  // namespace attune::detail
