// The unique and foreign keys that a model implies, by which writes are ordered.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "attune/model.hpp"

namespace attune::detail {

// Some attributes of a class. Tuples with one `slot` are the two ends of a constraint, and their values are compared.
struct ConstraintTuple {
  std::size_t slot = 0;
  std::vector<std::size_t> attributes;
  std::string name;  // of a foreign key: "Item.orderId refers to Order"
};

struct ClassConstraints {
  std::vector<ConstraintTuple> unique;      // the key, unique indices, and whatever else is referred to
  std::vector<ConstraintTuple> references;  // to others' unique tuples
  std::vector<std::string> referred_by;     // the names of others' references
};

std::vector<ClassConstraints> constraints_of(const Model& model);  // one for each class
std::size_t family_of(const Model& model, const Class& mapped);    // the class at the top of its hierarchy

}  // namespace attune::detail
