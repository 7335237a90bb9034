#include "core/temporal/processing_clock.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/temporal/edit_span.hpp"
#include "core/temporal/row_values.hpp"

namespace attune::detail {
namespace {

// The first time from `time` on that the column gives back unchanged.
Timestamp next_storable(const Placement& placement, const Attribute& attribute, Timestamp time) {
  if (attribute.whole_milliseconds) {
    time = std::chrono::ceil<std::chrono::milliseconds>(time);
  }
  while (as_stored(placement, attribute, time) != time) {
    time = std::chrono::floor<std::chrono::minutes>(time) + std::chrono::minutes(1);
  }
  return time;
}

}  // namespace

Timestamp current_time(const Settings& settings) {
  return settings.clock ? settings.clock()
                        : std::chrono::floor<std::chrono::microseconds>(std::chrono::system_clock::now());
}

Timestamp ProcessingClock::tentative() {
  if (!time_) {
    time_ = std::max(current_time(settings_), earliest_);
  }
  return *time_;
}

Timestamp ProcessingClock::fixed() {
  fixed_ = true;
  return tentative();
}

Timestamp ProcessingClock::fixed_after(const Placement& placement, const Row& row, Timestamp latest) {
  const Class& mapped = placement.mapped();
  const Axis& axis = *mapped.processing_axis();
  const Attribute& from = mapped.attributes[axis.from];
  const Timestamp time = next_storable(placement, from, std::max(tentative(), latest + std::chrono::microseconds(1)));
  if (time >= placement.infinity(axis)) {
    throw Invalid(fmt::format("the processing time {} is not before the infinity of {}", to_text(time), mapped.name));
  }
  if (time != *time_ && (given_ || fixed_)) {
    const std::string problem =
        *time_ <= latest ? fmt::format("the processing time {} is not later than {}, when {} last changed",
                                       to_text(*time_), to_text(latest), describe_row(placement.model(), row))
                         : fmt::format("{}.{} cannot hold the processing time {} exactly; the next that it can is {}",
                                       mapped.name, from.name, to_text(*time_), to_text(time));
    if (given_) {
      throw Invalid(problem);
    }
    needed_ = time;
    throw Conflict(problem, Conflict::Retry::may_succeed);
  }
  time_ = fit(mapped, from, time).get<Timestamp>();
  return fixed();
}

}  // namespace attune::detail
