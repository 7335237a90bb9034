#include "bench/apps/journal.hpp"

#include "bench/timing.hpp"

namespace attune::bench::apps {
namespace {

// The pages are touched too, so that the requests do not pay for that.
template <class T>
void clear_with_room(std::vector<T>& items, std::size_t room) {
  items.assign(room, T{});
  items.clear();
}

}  // namespace

void Journal::start(std::size_t requests) {
  constexpr std::size_t ample_versions_in_request = 20;
  answers_.digest = 0;
  clear_with_room(answers_.seen, requests * ample_versions_in_request);
  clear_with_room(marks_, requests + 1);
  marks_.push_back({nanoseconds_now(), 0});
}

void Journal::end_request() {
  const std::int64_t now = nanoseconds_now();
  marks_.push_back({now, answers_.seen.size()});
  for (const Version& version : answers_.written) {
    commits_.push_back({version, now, process_});
  }
  answers_.written.clear();
}

std::vector<std::int64_t> Journal::latencies() const {
  std::vector<std::int64_t> latencies;
  for (std::size_t end = 1; end < marks_.size(); ++end) {
    latencies.push_back(marks_[end].time - marks_[end - 1].time);
  }
  return latencies;
}

StaleCounts Journal::count_stale(const StaleChecker& checker) const {
  StaleCounts counts;
  const Version* seen = answers_.seen.data();
  for (std::size_t end = 1; end < marks_.size(); ++end) {
    const Mark& start = marks_[end - 1];
    const Freshness freshness =
        checker.judge({seen + start.versions_seen, seen + marks_[end].versions_seen}, start.time);
    counts.stale += freshness == Freshness::fresh ? 0 : 1;
    counts.overdue += freshness == Freshness::overdue ? 1 : 0;
  }
  return counts;
}

}  // namespace attune::bench::apps
