// The parameters of a relationship, which a mapping declares as Java does.
#pragma once

#include <vector>

#include "config/mapping/workspace.hpp"

namespace attune::detail {

std::vector<DeclaredParameter> read_parameters(Workspace& work, const Element& element);
// Whether a parameter occurs anywhere in `expression`.
bool uses_parameter(const Expr& expression);
// Reports braces that hold a misspelt parameter, or Java code that computes with one.
void check_java_code(Workspace& work, const Relationship& relationship);

}  // namespace attune::detail
