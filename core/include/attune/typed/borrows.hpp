// The look-ups of a ReadScope that take generated classes.
#pragma once

namespace attune {

template <class Self>
class TypedBorrows {};

}  // namespace attune
