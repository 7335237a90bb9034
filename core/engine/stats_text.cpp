// A Database's counts as Prometheus takes them.
#include <fmt/core.h>

#include <array>
#include <cstdint>
#include <string_view>
#include <utility>

#include "attune/monitoring.hpp"
#include "core/log/prometheus.hpp"

namespace attune {
namespace {

using detail::metric_heading;
using detail::metric_label;

template <class Subject>
struct Metric {
  std::string_view name;
  std::string_view help;
  std::uint64_t (*value)(const Subject&);
};

constexpr auto class_metrics = std::to_array<Metric<ClassStats>>({
    {"attune_hits_total", "Reads that the cache answered.", [](const ClassStats& of) { return of.hits; }},
    {"attune_repairs_total", "Results brought up to date without their query.",
     [](const ClassStats& of) { return of.repairs; }},
    {"attune_evictions_total", "Entries dropped to stay within the budget.",
     [](const ClassStats& of) { return of.evictions; }},
    {"attune_invalidations_total", "Entries dropped because of a change.",
     [](const ClassStats& of) { return of.invalidations; }},
    {"attune_cache_entries", "Entries in the cache.", [](const ClassStats& of) { return of.entries; }},
    {"attune_cache_bytes", "Memory that the cache takes.", [](const ClassStats& of) { return of.bytes; }},
});

constexpr auto pool_metrics = std::to_array<Metric<DatabaseStats>>({
    {"attune_feed_up", "1 if the database's changes are being followed.",
     [](const DatabaseStats& of) { return std::uint64_t{of.feed != FeedState::none ? 1U : 0U}; }},
    {"attune_connections_open", "Pooled connections.", [](const DatabaseStats& of) { return of.pool.open; }},
    {"attune_connections_in_use", "Connections handed out.", [](const DatabaseStats& of) { return of.pool.in_use; }},
    {"attune_connections_waiting", "Callers that wait for a connection.",
     [](const DatabaseStats& of) { return of.pool.waiting; }},
    {"attune_connection_timeouts_total", "Callers that gave up waiting for a connection.",
     [](const DatabaseStats& of) { return of.pool.timeouts; }},
});

template <class Subject, std::size_t count>
std::string labelled(const std::array<Metric<Subject>, count>& metrics, std::string_view label,
                     const std::vector<Subject>& subjects) {
  std::string text;
  for (const Metric<Subject>& metric : metrics) {
    text += metric_heading(metric.name, metric.help);
    for (const Subject& subject : subjects) {
      text += fmt::format("{}{{{}}} {}\n", metric.name, metric_label(label, subject.name), metric.value(subject));
    }
  }
  return text;
}

std::string misses_by_cause(const std::vector<ClassStats>& classes) {
  std::string text = metric_heading("attune_misses_total", "Reads that went to the database.");
  for (const ClassStats& of : classes) {
    for (const auto& [cause, count] :
         {std::pair("absent", of.missed.absent), std::pair("changed", of.missed.changed),
          std::pair("no_lease", of.missed.no_lease), std::pair("bypassed", of.missed.bypassed),
          std::pair("uncached", of.missed.uncached)}) {
      text += fmt::format("attune_misses_total{{{},{}}} {}\n", metric_label("class", of.name),
                          metric_label("cause", cause), count);
    }
  }
  return text;
}

std::string unlabelled(std::string_view name, std::string_view help, std::uint64_t value) {
  return metric_heading(name, help) + fmt::format("{} {}\n", name, value);
}

}  // namespace

std::string to_prometheus(const Stats& stats) {
  return unlabelled("attune_database_reads_total", "Queries for rows.", stats.database_reads) +
         unlabelled("attune_retries_total", "Transactions that were run again.", stats.retries) +
         misses_by_cause(stats.classes) + labelled(class_metrics, "class", stats.classes) +
         labelled(pool_metrics, "database", stats.databases);
}

}  // namespace attune
