// Calls that must not block. Whatever could, asks here first.
#pragma once

namespace attune::detail {

// Inside Database::if_cached, it leaves that call's function by an exception.
void require_leave_to_block();

}  // namespace attune::detail
