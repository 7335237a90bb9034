// Tests of characters that do not depend on the locale.
#pragma once

namespace attune::detail {

inline bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

}  // namespace attune::detail
