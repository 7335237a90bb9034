#include "bench/apps/stale_checker.hpp"

#include <algorithm>

namespace attune::bench::apps {

StaleChecker::StaleChecker(std::vector<Commit> commits, int reader, std::int64_t lease) {
  std::ranges::sort(commits, std::ranges::greater(), &Commit::version);
  for (const Commit& commit : commits) {
    Deadline deadline{commit.version, commit.returned_at, commit.returned_at + (commit.process == reader ? 0 : lease)};
    // A later version includes this one, and may be due sooner.
    if (!deadlines_.empty() && deadlines_.back().version.subject == commit.version.subject) {
      deadline.stale_at = std::min(deadline.stale_at, deadlines_.back().stale_at);
      deadline.overdue_at = std::min(deadline.overdue_at, deadlines_.back().overdue_at);
    }
    deadlines_.push_back(deadline);
  }
  std::ranges::reverse(deadlines_);
}

Freshness StaleChecker::judge(std::span<const Version> shown, std::int64_t began_at) const {
  Freshness worst = Freshness::fresh;
  for (const Version& version : shown) {
    const auto next = std::ranges::upper_bound(deadlines_, version, {}, &Deadline::version);
    if (next == deadlines_.end() || next->version.subject != version.subject) {
      continue;
    }
    if (began_at >= next->overdue_at) {
      return Freshness::overdue;
    }
    if (began_at >= next->stale_at) {
      worst = Freshness::stale;
    }
  }
  return worst;
}

}  // namespace attune::bench::apps
