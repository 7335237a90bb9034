// One run: clients and two servers on one database, through random faults and then calm, with every read judged.
#pragma once

#include <cstdint>
#include <string>

#include "attune/settings.hpp"

namespace attune::test {

// Each is done to the real code from outside, by lying to it.
enum class Sabotage {
  none,
  no_fill_token,
  no_repair_token,
  no_lease_check,
  no_take_over_wait,
  no_prepared_list,
  no_vantage_check,
  no_old_values,
  no_reading_ahead
};

struct RunSettings {
  std::uint64_t seed = 0;
  Mode mode = Mode::bounded;
  Sabotage sabotage = Sabotage::none;
  bool traced = false;
};

struct RunResult {
  std::string violation;   // the first read that broke the promise
  bool recovered = false;  // once the faults ended, every client came to hold a server's lease
  std::uint64_t reads = 0;
  std::uint64_t hits = 0;
  std::uint64_t commits = 0;
  std::uint64_t barriers_passed = 0;
  std::uint64_t barriers_timed_out = 0;
  std::uint64_t take_overs = 0;
  std::uint64_t overflows = 0;
  std::uint64_t fills_from_copies = 0;
  std::string trace;
};

RunResult simulate(const RunSettings& settings);

}  // namespace attune::test
