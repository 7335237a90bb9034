// A time zone. A wall-clock time is written as the instant at which UTC's clock shows it. Immutable.
#pragma once

#include <absl/time/time.h>

#include <string>

#include "attune/value.hpp"

namespace attune::detail {

class Zone {
 public:
  explicit Zone(const std::string& name);  // empty means UTC; throws Invalid for an unknown one

  bool is_utc() const { return utc_; }
  Timestamp to_wall_clock(Timestamp instant) const;
  Timestamp to_instant(Timestamp wall_clock) const;

 private:
  absl::TimeZone zone_;
  bool utc_;
};

}  // namespace attune::detail
