// The source that a session stands for. A plain value.
#pragma once

#include <memory>
#include <string>

#include "attune/value.hpp"

namespace attune::detail {

struct Binding {
  Value source;
  std::string variable;  // of PostgreSQL, which is set to the source; or empty
};

using SharedBinding = std::shared_ptr<const Binding>;

}  // namespace attune::detail
