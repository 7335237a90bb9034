// Expressions that follow a relationship, for typed paths and text filters alike.
#pragma once

#include "attune/model.hpp"
#include "attune/query.hpp"

namespace attune::detail {

// The relationship with these values in the place of its parameters.
Relationship with_arguments(Relationship relationship, const Arguments& arguments);

// A value of the related object, as a value of the owner. It is null where there is no such object.
Expr related_value(const Relationship& relationship, Expr of_target);

}  // namespace attune::detail
