#include "cli/notifyd/metrics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "core/log/prometheus.hpp"

namespace attune::cli {
namespace {

using Served = const detail::DatabaseStatus&;

struct DatabaseMetric {
  std::string_view name;  // a counter's ends in _total
  std::string_view help;
  double (*value)(Served);
};

double number(std::uint64_t count) { return static_cast<double>(count); }
double seconds(std::chrono::milliseconds duration) { return std::chrono::duration<double>(duration).count(); }

template <class Measure>
double sum_of_clients(Served database, const Measure& measure) {
  std::uint64_t sum = 0;
  for (const detail::ClientStatus& client : database.clients) {
    sum += measure(client);
  }
  return number(sum);
}

constexpr auto database_metrics = std::to_array<DatabaseMetric>({
    {"database_up", "1 if the database can be reached and has a change log.",
     [](Served each) { return each.role != detail::Role::down ? 1.0 : 0.0; }},
    {"serving", "1 if this server holds the database's lock.",
     [](Served each) { return each.role == detail::Role::serving ? 1.0 : 0.0; }},
    {"lag_seconds", "Time since the last finished read of the log began.",
     [](Served each) { return seconds(each.lag); }},
    {"clients", "Subscribed clients.", [](Served each) { return number(each.clients.size()); }},
    {"leases", "Subscribed clients that hold a lease.",
     [](Served each) {
       return sum_of_clients(each, [](const auto& client) { return client.lease_left.count() > 0; });
     }},
    {"queued_bytes", "Bytes that wait to be sent to clients.",
     [](Served each) { return sum_of_clients(each, [](const auto& client) { return client.queued_bytes; }); }},
    {"barriers_waiting", "Barriers that wait for a lease holder.",
     [](Served each) { return number(each.barriers_waiting); }},
    {"log_entries", "Entries in the change log.", [](Served each) { return number(each.log_size.entries); }},
    {"log_bytes", "Size of the change log on PostgreSQL.", [](Served each) { return number(each.log_size.bytes); }},
    {"log_reads_total", "Reads of the change log.", [](Served each) { return number(each.counts.reads); }},
    {"changes_total", "Log entries read.", [](Served each) { return number(each.counts.changes); }},
    {"leases_granted_total", "Leases granted or renewed.",
     [](Served each) { return number(each.counts.leases_granted); }},
    {"barriers_passed_total", "Barriers answered.", [](Served each) { return number(each.counts.barriers_passed); }},
    {"overflows_total", "Times that a slow client had to drop its cache.",
     [](Served each) { return number(each.counts.overflows); }},
});

std::string metric_heading(std::string_view name, std::string_view help) {
  return detail::metric_heading(fmt::format("attune_notifyd_{}", name), help);
}

}  // namespace

std::string prometheus_text(const detail::ServerStatus& status) {
  std::string text = metric_heading("connections", "Open connections.");
  text += fmt::format("attune_notifyd_connections {}\n", status.connections);
  text += metric_heading("rejected_total", "Connections closed for bad input, a wrong token or a limit.");
  text += fmt::format("attune_notifyd_rejected_total {}\n", status.rejected);
  for (const DatabaseMetric& metric : database_metrics) {
    text += metric_heading(metric.name, metric.help);
    for (Served database : status.databases) {
      text += fmt::format("attune_notifyd_{}{{{}}} {}\n", metric.name, detail::metric_label("database", database.name),
                          metric.value(database));
    }
  }
  return text;
}

std::string health_problems(const detail::ServerStatus& status) {
  std::string problems;
  for (Served database : status.databases) {
    if (database.role == detail::Role::down) {
      problems += fmt::format("{}: {}\n", database.name, database.problem);
    } else if (database.lag > std::max(database.settings.lease, std::chrono::milliseconds(2000))) {
      problems += fmt::format("{}: its log was last read {} ms ago\n", database.name, database.lag.count());
    }
  }
  return problems;
}

}  // namespace attune::cli
