// What an application adds to a generated class.
#pragma once

#include <string>

#include "attune/typed/object.hpp"

namespace desk {

// NOLINTBEGIN(bugprone-crtp-constructor-accessibility): as plain as the manual shows it
template <class Self>
struct NoteMethods : attune::Methods<Self> {
  std::string heading() const { return std::to_string(this->self().id()) + ". " + this->self().title(); }
};
// NOLINTEND(bugprone-crtp-constructor-accessibility)

}  // namespace desk
