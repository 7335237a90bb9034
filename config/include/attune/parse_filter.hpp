// Filters as text: `country = 'UK' and accounts.balance > 1000`. Any thread may call these.
#pragma once

#include <string_view>
#include <vector>

#include "attune/filter.hpp"
#include "attune/model.hpp"

namespace attune {

// Blank text matches every row. Throws Invalid, with the position and the cause.
Filter parse_filter(const Model& model, const Class& mapped, std::string_view text);

// "lastName desc, customer.country". Blank text gives no order. Throws as parse_filter does.
std::vector<Order> parse_order(const Model& model, const Class& mapped, std::string_view text);

}  // namespace attune
