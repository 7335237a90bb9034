// Sends ordered writes to their databases, in as few round trips as it may.
#pragma once

#include <span>

#include "core/transaction/flush/row_write.hpp"

namespace attune::detail {

class UnitOfWork;

// An insert that awaits its key gets it in `after`. A failure names the class, and the object where that is known.
void send_writes(UnitOfWork& work, std::span<RowWrite> writes);

}  // namespace attune::detail
