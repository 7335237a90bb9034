#include "bench/apps/stale_checker.hpp"

#include <gtest/gtest.h>

namespace attune::bench::apps {
namespace {

constexpr int reading_process = 0;
constexpr int other_process = 1;
constexpr std::int64_t checked_lease = 1000;

Freshness freshness_of(const std::vector<Version>& shown, std::int64_t began_at, std::vector<Commit> commits) {
  return StaleChecker(std::move(commits), reading_process, checked_lease).judge(shown, began_at);
}

TEST(BenchStaleChecker, AnothersCommitMakesAnOlderAnswerStaleAtOnceAndOverdueAfterALease) {
  const std::vector<Commit> commits{{{7, 2}, 100, other_process}};
  EXPECT_EQ(freshness_of({{7, 1}}, 99, commits), Freshness::fresh);
  EXPECT_EQ(freshness_of({{7, 1}}, 100, commits), Freshness::stale);
  EXPECT_EQ(freshness_of({{7, 1}}, 1099, commits), Freshness::stale);
  EXPECT_EQ(freshness_of({{7, 1}}, 1100, commits), Freshness::overdue);
}

TEST(BenchStaleChecker, AnOwnCommitIsDueAtOnceEvenBehindAnothers) {
  EXPECT_EQ(freshness_of({{7, 1}}, 200, {{{7, 3}, 200, reading_process}, {{7, 2}, 300, other_process}}),
            Freshness::overdue);
}

TEST(BenchStaleChecker, AnAnswerIsAsStaleAsItsWorstPartAndOtherSubjectsDoNotCount) {
  const std::vector<Commit> commits{{{7, 2}, 100, other_process}, {{9, 5}, 0, reading_process}};
  EXPECT_EQ(freshness_of({{6, 0}, {7, 2}, {8, 0}, {9, 6}}, 5000, commits), Freshness::fresh);
  EXPECT_EQ(freshness_of({{7, 1}, {9, 5}}, 150, commits), Freshness::stale);
  EXPECT_EQ(freshness_of({{7, 1}, {9, 4}}, 150, commits), Freshness::overdue);
}

}  // namespace
}  // namespace attune::bench::apps
