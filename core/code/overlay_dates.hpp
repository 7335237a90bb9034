// Combines dates that were given in two steps.
#pragma once

#include "attune/as_of.hpp"

namespace attune::detail {

// `later` wins on each axis that it names.
inline AsOf overlay_dates(const AsOf& earlier, AsOf later) {
  if (!later.business && !later.all_business) {
    later.business = earlier.business;
    later.all_business = earlier.all_business;
  }
  if (!later.processing && !later.all_processing) {
    later.processing = earlier.processing;
    later.all_processing = earlier.all_processing;
  }
  return later;
}

}  // namespace attune::detail
