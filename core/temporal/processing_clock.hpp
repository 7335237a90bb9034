// Chooses a transaction's processing time: one for all its rows, and later than all that their keys already have.
#pragma once

#include <functional>
#include <optional>

#include "core/topology/placement.hpp"

namespace attune::detail {

class ProcessingClock {
 public:
  ProcessingClock(const Settings& settings, std::optional<Timestamp> given, Timestamp earliest)
      : settings_(settings), time_(given), given_(given.has_value()), earliest_(earliest) {}

  Timestamp tentative();  // may still move later
  Timestamp fixed();

  // The time for new versions of `row`'s key, whose latest in or out is `latest`. If the time is fixed and too early,
  // this throws Invalid for one that the caller gave, and otherwise a retryable Conflict.
  Timestamp fixed_after(const Placement& placement, const Row& row, Timestamp latest);
  std::optional<Timestamp> needed() const { return needed_; }  // by the next attempt, after that Conflict

 private:
  const Settings& settings_;
  std::optional<Timestamp> time_;
  bool given_;
  bool fixed_ = false;
  Timestamp earliest_;
  std::optional<Timestamp> needed_;
};

Timestamp current_time(const Settings& settings);

}  // namespace attune::detail
