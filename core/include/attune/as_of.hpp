// The dates at which a dated class is read or edited. A plain value.
#pragma once

#include <optional>

#include "attune/value.hpp"

namespace attune {

struct AsOf {
  std::optional<Timestamp> business{};
  std::optional<Timestamp> processing{};
  std::optional<Timestamp> business_until{};  // the end of an edit, which is otherwise infinity
  bool all_business = false;                  // every version along that axis
  bool all_processing = false;

  AsOf known_at(Timestamp time) const {
    AsOf dates = *this;
    dates.processing = time;
    dates.all_processing = false;
    return dates;
  }
  AsOf until(Timestamp end) const {
    AsOf dates = *this;
    dates.business_until = end;
    return dates;
  }
};

inline AsOf as_of(Timestamp business) { return {.business = business}; }
inline AsOf known_at(Timestamp processing) { return {.processing = processing}; }
inline AsOf all_versions() { return {.all_business = true, .all_processing = true}; }

}  // namespace attune
