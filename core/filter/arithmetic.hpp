// Arithmetic as PostgreSQL does it, for the evaluator and for SQLite.
#pragma once

#include "attune/filter.hpp"
#include "core/filter/typing.hpp"

namespace attune::detail {

// What a division by zero, or an integer or a decimal too large for its type, gives. Conditions take null, since
// databases test them in no set order, and an error would come and go. Results must not hide it.
enum class OnFault { null, fail };

// Null if an operand is. A double that overflows or underflows always throws Invalid, as it does in PostgreSQL.
ValueView calculate(Op op, const ValueView& left, const ValueView& right, const ValueType& result, OnFault on_fault);

}  // namespace attune::detail
