#include "bench/harness/verdict.hpp"

#include <gtest/gtest.h>

namespace attune::bench {
namespace {

Figures thirty_against_ten() { return {.rounds = {{"work", {900, 30, 20}}, {"work:bytes", {96}}, {"raw", {10}}}}; }

int status_of_line(const Line& line, bool check, const Figures& figures = thirty_against_ten()) {
  return exit_status({{.outcomes = judge({{"measured", "raw"}, line}, figures)}}, check);
}

TEST(BenchVerdict, AMissedTargetFailsOnlyACheckedRun) {
  const Line missed{"", "work", "raw", Measure::time, 2.9};
  EXPECT_EQ(status_of_line(missed, true), 1);
  EXPECT_EQ(status_of_line(missed, false), 0);
  EXPECT_EQ(status_of_line({"", "work", "raw", Measure::time, 3}, true), 0);
  EXPECT_EQ(status_of_line({"", "work", "raw", Measure::time}, true), 0);
}

TEST(BenchVerdict, AThroughputHasToReachItsTargetOverAllThreads) {
  EXPECT_EQ(status_of_line({"", "work", "raw", Measure::throughput, 0.6}, true), 1);
  EXPECT_EQ(status_of_line({"", "work", "raw", Measure::throughput, 0.6, 2}, true), 0);
}

TEST(BenchVerdict, ARateHasToReachItsTarget) {
  EXPECT_EQ(status_of_line({"", "work", "raw", Measure::rate, 3}, true), 0);
  EXPECT_EQ(status_of_line({"", "work", "raw", Measure::rate, 3.1}, true), 1);
}

TEST(BenchVerdict, OneRoundIsEnoughToMissATargetForTheWorstRound) {
  EXPECT_EQ(status_of_line({.figure = "work", .target = 30}, true), 0);
  EXPECT_EQ(status_of_line({.figure = "work", .target = 30, .of_worst_round = true}, true), 1);
}

TEST(BenchVerdict, ATargetWithoutABaselineIsForTheFigureItself) {
  EXPECT_EQ(status_of_line({"", "work:bytes", "", Measure::bytes, 96}, true), 0);
  EXPECT_EQ(status_of_line({"", "work:bytes", "", Measure::bytes, 95}, true), 1);
}

TEST(BenchVerdict, ABenchmarkThatFailedInAnyRoundOrGaveNoFigureFailsTheRun) {
  Figures figures = thirty_against_ten();
  EXPECT_EQ(status_of_line({"", "work:misspelt"}, false, figures), 2);
  EXPECT_EQ(status_of_line({.figure = "work", .baseline = "absent", .installed = false}, true, figures), 0);
  figures.failed_benchmarks = {"work"};
  EXPECT_EQ(status_of_line({"", "work:bytes"}, false, figures), 2);
}

TEST(BenchVerdict, AFilterSparesTheLinesThatItLeavesOutButNotThoseThatLoseTheirBaseline) {
  Figures figures = thirty_against_ten();
  figures.filtered = true;
  EXPECT_EQ(status_of_line({"", "left_out", "raw", Measure::time, 1}, true, figures), 0);
  EXPECT_EQ(status_of_line({"", "work", "left_out", Measure::time, 100}, true, figures), 1);
  EXPECT_EQ(status_of_line({"", "work", "raw", Measure::time, 100}, true, {.filtered = true}), 2);
}

}  // namespace
}  // namespace attune::bench
