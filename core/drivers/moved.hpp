// How a write learns that its source has moved to another database.
#pragma once

#include <string>
#include <string_view>

#include "attune/error.hpp"

namespace attune::detail {

inline constexpr std::string_view moved_sqlstate = "ATMOV";

inline Conflict moved_meanwhile() {
  return Conflict("a source has moved to another database during the transaction", Conflict::Retry::may_succeed,
                  {.sqlstate = std::string(moved_sqlstate)});
}

}  // namespace attune::detail
