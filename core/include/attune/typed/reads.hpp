// The reads of a Session that take generated classes.
#pragma once

namespace attune {

template <class Self>
class TypedReads {};

}  // namespace attune
