// From a commit's return until another process has read the new value, through a notification server.
#include <algorithm>
#include <iostream>

#include "bench/parts.hpp"
#include "bench/serving/local_server.hpp"
#include "tests/support/process.hpp"

namespace attune::bench {
namespace {

constexpr int watched_account = 1;

void commit_to_visible(benchmark::State& state, const World& world) {
  const LocalServer server(world);
  test::Process reader({test::program("attune-bench"), "--report-changes", server.runtime_file()});
  Database db = open(std::filesystem::path(server.runtime_file()), measured::model());
  await_server(db);
  reader.read_line();

  std::vector<double> delays;
  for ([[maybe_unused]] auto step : state) {
    db.transact([](Transaction& tx) { tx.edit<measured::Account>(watched_account).increment_balance(1); });
    const std::int64_t committed = nanoseconds_now();
    delays.push_back(
        static_cast<double>(std::max<std::int64_t>(std::stoll(reader.read_line().value()) - committed, 0)));
  }
  count_percentiles(state.counters, std::move(delays));
}

}  // namespace

// It waits for events rather than polls, since spinning would take a core from the others.
void report_changes_seen(const std::string& runtime_file) {
  Database db = open(std::filesystem::path(runtime_file), measured::model());
  await_server(db);
  double known = db.get<measured::Account>(watched_account).balance();
  const Subscription subscription = db.subscribe([&](const ChangeEvent&) {
    if (const double balance = db.get<measured::Account>(watched_account).balance();
        std::exchange(known, balance) != balance) {
      std::cout << nanoseconds_now() << '\n' << std::flush;
    }
  });
  std::cout << "ready\n" << std::flush;
  std::cin.get();
}

void declare_visibility(const World& world) {
  declare("visible", [&](benchmark::State& state) { commit_to_visible(state, world); })->Iterations(1000);
}

}  // namespace attune::bench
