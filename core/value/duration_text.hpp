// Durations as ISO 8601 spells them, without months and years, whose lengths vary.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace attune::detail {

std::string duration_text(std::int64_t microseconds);  // "PT36H0.5S", "-PT1M"
std::int64_t parse_duration(std::string_view text);    // also "P2W" and "P1DT12H"; throws Invalid

}  // namespace attune::detail
