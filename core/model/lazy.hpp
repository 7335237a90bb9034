// What stands in a row for the value of a lazy attribute. It is copied like a value, but is never written or compared.
#pragma once

#include "attune/model.hpp"

namespace attune::detail {

ValueView unread_value(const Attribute& attribute);
bool has_unread(const Class& mapped, const Row& row);

}  // namespace attune::detail
