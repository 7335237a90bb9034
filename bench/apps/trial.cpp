#include "bench/apps/trial.hpp"

#include <limits>
#include <optional>

#include "bench/apps/crew.hpp"
#include "bench/baselines/raw_redis.hpp"
#include "bench/serving/local_server.hpp"

namespace attune::bench::apps {
namespace {

constexpr int requests_alone = 5'000;
constexpr int requests_to_settle = 10'000;

Message joined(const std::vector<Message>& messages) {
  Message all;
  for (const Message& message : messages) {
    all.insert(all.end(), message.begin(), message.end());
  }
  return all;
}

// First come reads of the quiet database, then the mix with its writes in one process alone, and then in all.
std::vector<Message> warm_up(Crew& crew, Scale scale) {
  std::vector<Message> digests = crew.ask_all(Order::warm);
  digests.push_back(crew.ask_first(Order::serve, {scale.of(requests_alone)}));
  crew.ask_all(Order::serve, {scale.of(requests_to_settle)});
  return digests;
}

void measure(Crew& crew, int requests_each, benchmark::UserCounters& counters) {
  const double requests = static_cast<double>(requests_each) * process_count;
  crew.ask_all(Order::serve, {requests_each});

  std::int64_t began_at = std::numeric_limits<std::int64_t>::max();
  std::int64_t ended_at = 0;
  for (const Message& totals : crew.ask_all(Order::tell_totals)) {
    began_at = std::min(began_at, totals.at(0));
    ended_at = std::max(ended_at, totals.at(1));
    counters["statements"].value += static_cast<double>(totals.at(2)) / requests;
  }
  counters["rate"] = requests / seconds_of(std::chrono::nanoseconds(ended_at - began_at));

  const Message latencies = joined(crew.ask_all(Order::tell_latencies));
  count_percentiles(counters, {latencies.begin(), latencies.end()});

  const Message commits = joined(crew.ask_all(Order::tell_commits));
  for (const Message& counts : crew.ask_all(Order::check, commits)) {
    counters["stale"].value += 100 * static_cast<double>(counts.at(0)) / requests;
    counters["overdue"].value += static_cast<double>(counts.at(1));
  }
}

}  // namespace

void fill_original(const Application& application, Scale scale, const World& original) {
  init(Options{.url = original.url, .mode = Mode::local}, application.model());
  const auto raw = original.raw();
  raw->run("SET session_replication_role = replica");  // spares the load the checks of foreign keys
  application.add_rows(*raw, scale);
  raw->run("VACUUM (FREEZE, ANALYZE)");
}

std::vector<Message> run_trial(const Application& application, Way way, const Stage& stage, const World& original,
                               benchmark::UserCounters& counters) {
  Stage own_stage = stage.another();
  const World& world = own_stage.copy_of(original);
  Assignment assignment{.way = way, .scale = {stage.rows()}, .url = world.url, .server = "none"};
  std::optional<RedisServer> redis;
  std::optional<LocalServer> notifier;
  if (way == Way::redis) {
    assignment.server = std::to_string(redis.emplace().port());
  } else if (uses_attune(way)) {
    init(Options{.url = world.url}, application.model());
    assignment.server = notifier.emplace(world, application.class_list).address();
  }
  Crew crew(application, assignment);
  std::vector<Message> digests = warm_up(crew, assignment.scale);
  measure(crew, assignment.scale.of(application.measured_requests), counters);
  return digests;
}

}  // namespace attune::bench::apps
