// ATTUNE_SIMULATION_SEEDS sets how many seeds each mode runs. ATTUNE_SIMULATION_SEED replays one, and prints its trace.
#include "tests/simulation/simulation.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <iostream>
#include <optional>

namespace attune::test {
namespace {

std::optional<std::uint64_t> number_in_environment(const char* name) {
  const char* text = std::getenv(name);  // NOLINT(concurrency-mt-unsafe)
  return text != nullptr ? std::optional(std::stoull(text)) : std::nullopt;
}

// The sums of all the runs.
RunResult expect_promise_kept(Mode mode) {
  const auto only = number_in_environment("ATTUNE_SIMULATION_SEED");
  const std::uint64_t first = only.value_or(0);
  const std::uint64_t count = only ? 1 : number_in_environment("ATTUNE_SIMULATION_SEEDS").value_or(400);
  RunResult sums;
  for (std::uint64_t seed = first; seed < first + count && !::testing::Test::HasFailure(); ++seed) {
    const RunResult run = simulate({.seed = seed, .mode = mode, .traced = only.has_value()});
    std::cout << run.trace;
    EXPECT_EQ(run.violation, "") << "replay with ATTUNE_SIMULATION_SEED=" << seed;
    EXPECT_TRUE(run.recovered || !run.violation.empty()) << "replay with ATTUNE_SIMULATION_SEED=" << seed;
    for (const auto sum : {&RunResult::reads, &RunResult::hits, &RunResult::commits, &RunResult::barriers_passed,
                           &RunResult::barriers_timed_out, &RunResult::take_overs, &RunResult::overflows,
                           &RunResult::fills_from_copies}) {
      sums.*sum += run.*sum;
    }
  }
  // A cache that never answers keeps any promise.
  if (count >= 100 && !::testing::Test::HasFailure()) {
    EXPECT_GT(sums.hits, sums.reads / 5);
    EXPECT_GT(sums.commits, count * 5);
    EXPECT_GT(sums.take_overs, count * 3 / 2);
    EXPECT_GT(sums.overflows, 0U);
    EXPECT_GT(sums.fills_from_copies, count);
    EXPECT_EQ(sums.barriers_passed > count && sums.barriers_timed_out > count, mode == Mode::strict);
  }
  return sums;
}

std::optional<RunSettings> first_violation(Mode mode, Sabotage sabotage) {
  for (RunSettings settings{.mode = mode, .sabotage = sabotage}; settings.seed < 1000; ++settings.seed) {
    if (!simulate(settings).violation.empty()) {
      std::cout << "caught by seed " << settings.seed << '\n';
      return settings;
    }
  }
  return std::nullopt;
}

void report(const RunResult& sums) {
  std::cout << sums.reads << " reads, " << sums.hits << " hits, " << sums.commits << " commits, " << sums.take_overs
            << " take-overs, " << sums.overflows << " overflows, " << sums.barriers_passed << " barriers passed and "
            << sums.barriers_timed_out << " timed out\n";
}

TEST(Simulation, BoundedReadsAreNeverOlderThanALease) { report(expect_promise_kept(Mode::bounded)); }

TEST(Simulation, StrictReadsSeeEveryCommitThatHasReturned) { report(expect_promise_kept(Mode::strict)); }

TEST(Simulation, CatchesARemovedFillToken) {
  EXPECT_TRUE(first_violation(Mode::bounded, Sabotage::no_fill_token));
  EXPECT_TRUE(first_violation(Mode::strict, Sabotage::no_fill_token));
}

TEST(Simulation, CatchesARemovedLeaseCheck) {
  EXPECT_TRUE(first_violation(Mode::bounded, Sabotage::no_lease_check));
  EXPECT_TRUE(first_violation(Mode::strict, Sabotage::no_lease_check));
}

TEST(Simulation, CatchesARemovedTakeOverWait) {
  EXPECT_TRUE(first_violation(Mode::strict, Sabotage::no_take_over_wait));
}

TEST(Simulation, CatchesPreparedTransactionsThatAreNotWatched) {
  EXPECT_TRUE(first_violation(Mode::bounded, Sabotage::no_prepared_list));
  EXPECT_TRUE(first_violation(Mode::strict, Sabotage::no_prepared_list));
}

TEST(Simulation, CatchesAFillFromAnotherDatabase) {
  EXPECT_TRUE(first_violation(Mode::bounded, Sabotage::no_vantage_check));
  EXPECT_TRUE(first_violation(Mode::strict, Sabotage::no_vantage_check));
}

TEST(Simulation, CatchesADependencyThatIsTooNarrow) {
  EXPECT_TRUE(first_violation(Mode::bounded, Sabotage::no_old_values));
}

TEST(Simulation, CatchesARepairWithoutItsToken) {
  EXPECT_TRUE(first_violation(Mode::bounded, Sabotage::no_repair_token));
}

TEST(Simulation, CatchesARepairThatMixesInstants) {
  EXPECT_TRUE(first_violation(Mode::bounded, Sabotage::no_reading_ahead));
}

TEST(Simulation, AFailingSeedReplaysEventForEvent) {
  RunSettings settings = first_violation(Mode::strict, Sabotage::no_lease_check).value();
  const std::string violation = simulate(settings).violation;
  settings.traced = true;
  const std::string trace = simulate(settings).trace;
  EXPECT_THAT(trace, ::testing::HasSubstr(violation));
  EXPECT_EQ(simulate(settings).trace, trace);
  ++settings.seed;
  EXPECT_NE(simulate(settings).trace, trace);
}

}  // namespace
}  // namespace attune::test
