#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "attune/typed/data.hpp"

namespace attune::typed {
namespace {

// A Data struct cannot tell a key that was left out from a zero, so a dependent always takes its owner's.
void hand_keys_down(const Record& owner, Dependents& dependents) {
  for (Record& dependent : dependents.records) {
    if (owner.mapped->source && dependent.mapped->source) {
      dependent.values[*dependent.mapped->source] = owner.values[*owner.mapped->source];
    }
    for (const Join& join : dependents.relationship->hops.front().joins) {
      if (!join.near.is_axis && !join.far.is_axis) {
        dependent.values[join.far.index] = owner.values[join.near.index];
      }
    }
    for (Dependents& further : dependent.dependents) {
      hand_keys_down(dependent, further);
    }
  }
}

}  // namespace

Record start_record(const Class& declared, const Provenance& provenance) {
  if (provenance == nullptr) {
    Record record{.mapped = &declared, .values = std::vector<Value>(declared.attributes.size())};
    if (declared.discriminator) {
      record.values[*declared.discriminator] = declared.discriminator_value;
    }
    return record;
  }
  Record record{.mapped = provenance->mapped, .values = provenance->values, .origin = provenance->origin};
  std::ranges::copy_if(provenance->nulls, std::back_inserter(record.nulls),
                       [&](std::size_t attribute) { return attribute >= declared.attributes.size(); });
  std::ranges::copy_if(provenance->dependents, std::back_inserter(record.dependents),
                       [&](const Dependents& of_subclass) {
                         return declared.find_relationship(of_subclass.relationship->name) == nullptr;
                       });
  return record;
}

void set_dependents(Record& owner, std::size_t relationship, std::vector<Record> records) {
  Dependents dependents{&owner.mapped->relationships[relationship], std::move(records)};
  hand_keys_down(owner, dependents);
  std::erase_if(owner.dependents,
                [&](const Dependents& old) { return old.relationship->name == dependents.relationship->name; });
  owner.dependents.push_back(std::move(dependents));
}

const std::vector<Record>* dependents_of(const Record& owner, std::size_t relationship) {
  const auto found = std::ranges::find_if(owner.dependents, [&](const Dependents& listed) {
    return listed.relationship->name == owner.mapped->relationships[relationship].name;
  });
  return found == owner.dependents.end() ? nullptr : &found->records;
}

void check_record_class(const Model& model, const Record& record, const Class& wanted) {
  if (!model.is_a(*record.mapped, wanted)) {
    throw Invalid(fmt::format("this object is of the class {}, and not of {}", record.mapped->name, wanted.name));
  }
}

}  // namespace attune::typed
