// Orders for the keys of maps.
#pragma once

#include <algorithm>
#include <tuple>
#include <vector>

#include "attune/as_of.hpp"

namespace attune::detail {

struct ValuesBefore {
  bool operator()(const std::vector<Value>& left, const std::vector<Value>& right) const {
    return std::ranges::lexicographical_compare(
        left, right, [](const Value& a, const Value& b) { return std::is_lt(compare(a, b)); });
  }
};

inline auto read_dates(const AsOf& dates) {
  return std::tuple(dates.business, dates.processing, dates.all_business, dates.all_processing);
}

using ReadDates = decltype(read_dates({}));

}  // namespace attune::detail
