// What each relationship of a model takes from its owner, worked out once. Immutable.
#pragma once

#include <cstddef>
#include <vector>

#include "attune/model.hpp"
#include "core/filter/related.hpp"

namespace attune::detail {

struct RelationshipLink {
  // Two owners of one class that agree in these, and in their dates if it uses dates, have the same related rows.
  std::vector<std::size_t> inputs;
  std::vector<Field> input_fields;
  bool uses_dates = false;
  // If all that it does is to find the target by its identity: the owner's fields that hold that.
  std::vector<Field> identity_fields;
  const Class* target = nullptr;
};

class RelationshipLinks {
 public:
  explicit RelationshipLinks(const Model& model);

  // Null unless the relationship is the model's own, of the owner's class or of one above it.
  const RelationshipLink* find(std::size_t owner_class, const Relationship& relationship) const {
    for (const Declared& declared : by_class_[owner_class]) {
      if (const auto position = position_in(*declared.by, relationship)) [[likely]] {
        return &declared.links[*position];
      }
    }
    return nullptr;
  }

 private:
  struct Declared {
    const Class* by;
    std::vector<RelationshipLink> links;
  };

  std::vector<std::vector<Declared>> by_class_;
};

}  // namespace attune::detail
