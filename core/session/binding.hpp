// What a binding does to the calls that name no source.
#pragma once

#include "attune/binding.hpp"
#include "attune/query.hpp"
#include "attune/record.hpp"

namespace attune::detail {

// Each takes null for no binding.
Query within_source(const Binding* binding, Query query);
SqlTarget within_source(const Binding* binding, const Model& model, SqlTarget target);
// Also its dependents. Throws Invalid if it has another source already.
Record within_source(const Binding& binding, Record record);

}  // namespace attune::detail
