#include "notify/wire/schema.hpp"

#include <protocol.capnp.c++>
