// Which entries or fills depend on what. A topic is the hash of a table's name, a key or a region of rows; two
// that collide only cause a needless invalidation.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <absl/container/inlined_vector.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace attune::detail {

using Topics = absl::InlinedVector<std::uint64_t, 2>;

template <class Dependent>
class TopicIndex {
 public:
  void add(const Topics& topics, Dependent* dependent) {
    for (const std::uint64_t topic : topics) {
      Group& group = groups_[topic];
      if (group.first == nullptr) {
        group.first = dependent;
      } else if (group.first != dependent) {
        group.others = group.others ? std::move(group.others) : std::make_unique<Others>();
        group.others->insert(dependent);
      }
    }
  }

  void remove(const Topics& topics, Dependent* dependent) {
    for (const std::uint64_t topic : topics) {
      if (const auto found = groups_.find(topic); found != groups_.end()) {
        Group& group = found->second;
        group.first = group.first == dependent ? nullptr : group.first;
        if (group.others) {
          group.others->erase(dependent);
        }
        if (group.first == nullptr && (!group.others || group.others->empty())) {
          groups_.erase(found);
        }
      }
    }
  }

  std::vector<Dependent*> dependents(std::uint64_t topic) const {
    std::vector<Dependent*> all;
    if (const auto found = groups_.find(topic); found != groups_.end()) {
      if (found->second.others) {
        all.assign(found->second.others->begin(), found->second.others->end());
      }
      if (found->second.first != nullptr) {
        all.push_back(found->second.first);
      }
    }
    return all;
  }

  bool has(std::uint64_t topic) const { return groups_.contains(topic); }
  void clear() { groups_.clear(); }

 private:
  using Others = absl::flat_hash_set<Dependent*>;
  struct Group {  // most topics have one dependent
    Dependent* first = nullptr;
    std::unique_ptr<Others> others;
  };

  absl::flat_hash_map<std::uint64_t, Group> groups_;
};

}  // namespace attune::detail
