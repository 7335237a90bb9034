#include "core/topology/zone.hpp"

#include <fmt/core.h>

#include "attune/error.hpp"

namespace attune::detail {
namespace {

absl::Time to_absl(Timestamp time) { return absl::FromUnixMicros(time.time_since_epoch().count()); }

}  // namespace

Zone::Zone(const std::string& name) : utc_(name.empty() || name == "UTC" || name == "GMT" || name == "Etc/UTC") {
  // Abseil would also take a file's path, and "localtime" for the machine's own zone.
  const bool names_a_zone =
      name != "localtime" && !name.starts_with('/') && name.find_first_of(".:") == std::string::npos;
  if (!utc_ && !(names_a_zone && absl::LoadTimeZone(name, &zone_))) {
    throw Invalid(
        fmt::format("unknown time zone '{}': use a name from the tzdata package, such as Europe/London", name));
  }
}

Timestamp Zone::to_wall_clock(Timestamp instant) const {
  return utc_ ? instant : instant + std::chrono::seconds(zone_.At(to_absl(instant)).offset);
}

Timestamp Zone::to_instant(Timestamp wall_clock) const {
  if (utc_) {
    return wall_clock;
  }
  const auto shown = absl::UTCTimeZone().At(to_absl(wall_clock));
  return Timestamp(std::chrono::microseconds(absl::ToUnixMicros(zone_.At(shown.cs).pre + shown.subsecond)));
}

}  // namespace attune::detail
