// The code that Cap'n Proto generates from protocol.capnp.
#pragma once

#include <kj/string.h>

#if defined(__clang__) && __cpp_impl_three_way_comparison
namespace kj {

// Cap'n Proto 0.9 counts on these being found in reverse, which newer compilers rightly refuse (P2468).
inline bool operator==(const char* left, const StringPtr& right) { return right.operator==(StringPtr(left)); }
inline bool operator!=(const char* left, const StringPtr& right) { return !(left == right); }

}  // namespace kj
#endif

#include <capnp/message.h>
#include <capnp/serialize.h>
#include <protocol.capnp.h>
