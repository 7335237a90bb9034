// Expressions that follow a relationship, for typed paths and text filters alike.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>

#include "attune/model.hpp"
#include "attune/query.hpp"

namespace attune::detail {

// The relationship with these values in the place of its parameters.
Relationship with_arguments(Relationship relationship, const Arguments& arguments);

// A value of the related object, as a value of the owner. It is null where there is no such object.
Expr related_value(const Relationship& relationship, Expr of_target);

// Nothing unless it is that very object.
inline std::optional<std::size_t> position_in(const Class& mapped, const Relationship& relationship) {
  const Relationship* first = mapped.relationships.data();
  if (std::less()(&relationship, first) || !std::less()(&relationship, first + mapped.relationships.size())) {
    return std::nullopt;
  }
  return static_cast<std::size_t>(&relationship - first);
}

}  // namespace attune::detail
