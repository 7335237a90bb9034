// What each relationship of a model takes from its owner, worked out once. Immutable.
#pragma once

#include <absl/container/inlined_vector.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "attune/model.hpp"

namespace attune::detail {

struct RelationshipLink {
  using Fields = absl::InlinedVector<Field, 2>;

  const Relationship* relationship = nullptr;
  // Two owners of one class that agree in these, and in their dates if it uses dates, have the same related rows.
  std::vector<std::size_t> inputs;
  Fields input_fields;
  bool uses_dates = false;
  bool takes_one_integer = false;  // and no dates
  Field first_input;
  // If all that it does is to find the target by its identity: the owner's fields that hold that.
  Fields identity_fields;
  const Class* target = nullptr;
};

class RelationshipLinks {
 public:
  explicit RelationshipLinks(const Model& model);

  const RelationshipLink& at(std::size_t owner_class, std::size_t position) const {
    return by_class_[owner_class][position];
  }
  // Nothing unless the relationship is the model's own, of the owner's class or of one above it.
  std::optional<std::uint32_t> position_of(std::size_t owner_class, const Relationship& relationship) const;

 private:
  std::vector<std::vector<RelationshipLink>> by_class_;  // its own relationships, and then those of the classes above
};

}  // namespace attune::detail
