// The writes of a Transaction that take generated classes.
#pragma once

namespace attune {

template <class Self>
class TypedWrites {};

}  // namespace attune
