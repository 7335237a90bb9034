// What the joins of one hop ask of the far class, given a row of the near one. Immutable.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "attune/model.hpp"
#include "core/relationship/navigate.hpp"

namespace attune::detail {

struct FarKey {
  Value source;
  AsOf dates;
  std::vector<Value> values;  // of the rule's attributes
};

class JoinRule {
 public:
  JoinRule(const Model& model, const Hop& hop);

  // Those of the far class that are joined, but for its source, in ascending order.
  const std::vector<std::size_t>& attributes() const { return attributes_; }
  std::optional<FarKey> far_key(Topology& topology, const DatedRow& from) const;  // nothing if no row can match

  // All that far_key reads of a row.
  std::vector<std::size_t> inputs(const Class& near) const;
  // The near attributes that hold the far class's identity, if the hop is just a look-up of that at the same dates.
  std::optional<std::vector<std::size_t>> identity_in(const Class& near) const;

 private:
  std::optional<std::size_t> carried_source(const Class& near) const;
  bool apply(FarKey& key, const JoinEnd& far, const ValueView& value) const;

  const Class& far_;
  const Hop& hop_;
  std::vector<std::size_t> attributes_;
  std::vector<const Axis*> filtered_axes_;
  bool carries_source_ = false;
};

const Placement& placement_of_row(Topology& topology, const Row& row);
void set_date(AsOf& dates, const Axis& axis, std::optional<Timestamp> date);

}  // namespace attune::detail
