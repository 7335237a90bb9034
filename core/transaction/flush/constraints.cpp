#include "core/transaction/flush/constraints.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace attune::detail {
namespace {

using Positions = std::vector<std::size_t>;

struct ReferenceEnd {
  const Class* mapped;
  Positions attributes;

  bool is_key() const {
    return std::ranges::all_of(
        mapped->key, [&](std::size_t part) { return std::ranges::find(attributes, part) != attributes.end(); });
  }
};

class ConstraintFinder {
 public:
  explicit ConstraintFinder(const Model& model) : model_(model), found_(model.classes().size()) {}

  void add_class(const Class& mapped) {
    add_unique(mapped, mapped.key);
    for (const Index& index : mapped.indices) {
      if (index.unique) {
        add_unique(mapped, index.attributes);
      }
    }
    for (const Relationship& relationship : mapped.relationships) {
      const Class* near = &mapped;
      for (const Hop& hop : relationship.hops) {
        if (relationship.foreign_key && !relationship.is_reverse) {
          add_hop(*near, relationship, hop);
        }
        near = &model_[hop.target];
      }
    }
  }

  std::vector<ClassConstraints> finish() { return std::move(found_); }

 private:
  static bool add_once(std::vector<ConstraintTuple>& tuples, const ConstraintTuple& tuple) {
    const bool is_new = std::ranges::none_of(tuples, [&](const ConstraintTuple& known) {
      return known.slot == tuple.slot && known.attributes == tuple.attributes;
    });
    if (is_new) {
      tuples.push_back(tuple);
    }
    return is_new;
  }

  std::size_t add_unique(const Class& mapped, Positions attributes) {
    for (const Axis& axis : mapped.axes) {
      attributes.push_back(axis.to);
    }
    const std::size_t slot = slots_.try_emplace({family_of(model_, mapped), attributes}, slots_.size()).first->second;
    for (const Class* member : model_.with_descendants(mapped)) {
      add_once(found_[member->index].unique, {slot, attributes});
    }
    return slot;
  }

  void add_hop(const Class& owner, const Relationship& relationship, const Hop& hop) {
    ReferenceEnd near{&owner};
    ReferenceEnd far{&model_[hop.target]};
    for (const Join& join : hop.joins) {
      if (!join.near.is_axis && !join.far.is_axis && join.near.index != owner.unstored_source() &&
          join.far.index != far.mapped->unstored_source()) {
        near.attributes.push_back(join.near.index);
        far.attributes.push_back(join.far.index);
      }
    }
    if (near.is_key() != far.is_key()) {
      add_reference(near.is_key() ? far : near, near.is_key() ? near : far);
    } else if (relationship.dependent || relationship.cardinality == Cardinality::one_to_many) {
      add_reference(far, near);
    } else if (relationship.cardinality == Cardinality::many_to_one) {
      add_reference(near, far);
    }
  }

  void add_reference(const ReferenceEnd& child, const ReferenceEnd& parent) {
    if (child.attributes.empty() || parent.mapped->is_dated() || !child.mapped->foreign_keys ||
        !parent.mapped->foreign_keys) {
      return;
    }
    std::string name = child.mapped->name;
    char separator = '.';
    for (const std::size_t index : child.attributes) {
      name += std::exchange(separator, '+') + child.mapped->attributes[index].name;
    }
    const ConstraintTuple reference{add_unique(*parent.mapped, parent.attributes), child.attributes,
                                    name + " refers to " + parent.mapped->name};
    bool is_new = false;
    for (const Class* member : model_.with_descendants(*child.mapped)) {
      is_new = add_once(found_[member->index].references, reference) || is_new;
    }
    for (const Class* member : is_new ? model_.with_descendants(*parent.mapped) : std::vector<const Class*>()) {
      found_[member->index].referred_by.push_back(reference.name);
    }
  }

  const Model& model_;
  std::vector<ClassConstraints> found_;
  std::map<std::pair<std::size_t, Positions>, std::size_t> slots_;
};

}  // namespace

std::vector<ClassConstraints> constraints_of(const Model& model) {
  ConstraintFinder finder(model);
  for (const Class& mapped : model.classes()) {
    finder.add_class(mapped);
  }
  return finder.finish();
}

std::size_t family_of(const Model& model, const Class& mapped) {
  return mapped.parent ? family_of(model, model[*mapped.parent]) : mapped.index;
}

}  // namespace attune::detail
