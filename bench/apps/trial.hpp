// One run of an application in one way, on a fresh copy of its database.
#pragma once

#include <benchmark/benchmark.h>

#include "bench/apps/application.hpp"
#include "bench/apps/messages.hpp"
#include "bench/stage.hpp"

namespace attune::bench::apps {

// The original has the tables and indices, and no triggers.
void fill_original(const Application& application, Scale scale, const World& original);

// Sets the counters "rate", "median", "p99", "statements", "stale" and "overdue". Gives digests of the answers that do
// not depend on timing, which every way must agree on.
std::vector<Message> run_trial(const Application& application, Way way, const Stage& stage, const World& original,
                               benchmark::UserCounters& counters);

}  // namespace attune::bench::apps
