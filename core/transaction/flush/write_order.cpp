#include "core/transaction/flush/write_order.hpp"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <absl/hash/hash.h>

#include <algorithm>
#include <numeric>
#include <optional>
#include <set>
#include <span>
#include <utility>

#include "core/temporal/row_values.hpp"
#include "core/transaction/objects/live_object.hpp"

namespace attune::detail {
namespace {

// Hashes stand for values: a collision only adds a needless wait.
std::optional<std::size_t> tuple_hash(const Class& mapped, const ConstraintTuple& tuple, const Row& row) {
  if (!row) {
    return std::nullopt;
  }
  std::size_t hash = tuple.slot;
  for (const std::size_t index : tuple.attributes) {
    const ValueView value = row.get(mapped.attributes[index].field);
    if (value.is_null()) {
      return std::nullopt;
    }
    hash = absl::HashOf(hash, hash_of(value));
  }
  return hash;
}

class WriteGraph {
 public:
  explicit WriteGraph(std::span<const RowWrite> writes) : writes_(writes), groups_(writes.size()) {
    assign_groups();
    for (std::size_t at = 0; at < writes_.size(); ++at) {
      note_effects(at);
    }
    for (std::size_t at = 0; at < writes_.size(); ++at) {
      note_needs(at);
    }
  }

  // Writes that wait for each other are left out, unless `force`: then the earliest of them goes ahead.
  std::vector<std::size_t> order(bool force) const {
    if (!followers_.empty()) {
      return order_with_waits(force);
    }
    std::vector<std::size_t> order(writes_.size());
    std::iota(order.begin(), order.end(), 0);
    if (!std::ranges::is_sorted(groups_)) {
      std::ranges::stable_sort(order, {}, [&](std::size_t at) { return groups_[at]; });
    }
    return order;
  }

 private:
  enum class Effect { takes_value, frees_value, drops_reference };
  using Indices = absl::InlinedVector<std::size_t, 1>;

  void assign_groups() {
    absl::flat_hash_map<const Storage*, std::size_t> run;
    for (std::size_t at = 0; at < writes_.size(); ++at) {
      const RowWrite& write = writes_[at];
      if (at == 0 || write.storage != writes_[at - 1].storage) {
        for (const ConstraintTuple& reference : write.storage->constraints.references) {
          referred_slots_.insert(reference.slot);
        }
      }
      if (write.is_insert()) {
        groups_[at] = run.try_emplace(write.storage, at).first->second;
      } else {
        groups_[at] = at;
        run.clear();
      }
    }
  }

  // The tuple's value in `has`, unless it is the same in `other`.
  std::optional<std::size_t> only_in(std::size_t at, const ConstraintTuple& tuple, const Row& has,
                                     const Row& other) const {
    const Class& mapped = writes_[at].storage->mapped;
    const auto hash = tuple_hash(mapped, tuple, has);
    return hash && hash != tuple_hash(mapped, tuple, other) ? hash : std::nullopt;
  }

  void note_effects(std::size_t at) {
    const RowWrite& write = writes_[at];
    const auto note = [&](Effect effect, std::optional<std::size_t> hash) {
      if (hash) {
        effects_[{effect, *hash}].push_back(at);
      }
    };
    for (const ConstraintTuple& tuple : write.storage->constraints.unique) {
      note(Effect::frees_value, only_in(at, tuple, write.before, write.after));
      if (referred_slots_.contains(tuple.slot)) {
        note(Effect::takes_value, only_in(at, tuple, write.after, write.before));
      }
    }
    for (const ConstraintTuple& tuple : write.storage->constraints.references) {
      note(Effect::drops_reference, only_in(at, tuple, write.before, write.after));
    }
  }

  void note_needs(std::size_t at) {
    const RowWrite& write = writes_[at];
    if (at > 0 && writes_[at - 1].object == write.object) {
      followers_[at - 1].push_back(at);
    }
    if (effects_.empty()) {
      return;
    }
    for (const ConstraintTuple& tuple : write.storage->constraints.unique) {
      wait_for(at, Effect::frees_value, only_in(at, tuple, write.after, write.before));
      wait_for(at, Effect::drops_reference, only_in(at, tuple, write.before, write.after));
    }
    for (const ConstraintTuple& tuple : write.storage->constraints.references) {
      wait_for(at, Effect::takes_value, only_in(at, tuple, write.after, write.before));
    }
  }

  void wait_for(std::size_t at, Effect effect, std::optional<std::size_t> hash) {
    const auto found = hash ? effects_.find({effect, *hash}) : effects_.end();
    if (found == effects_.end()) {
      return;
    }
    for (const std::size_t other : found->second) {
      if (writes_[other].object != writes_[at].object) {
        followers_[other].push_back(at);
      }
    }
  }

  std::vector<std::size_t> order_with_waits(bool force) const {
    std::vector<std::size_t> waits(writes_.size());
    for (const auto& [leader, followers] : followers_) {
      for (const std::size_t follower : followers) {
        ++waits[follower];
      }
    }
    std::set<std::pair<std::size_t, std::size_t>> ready;  // group, write
    for (std::size_t at = 0; at < writes_.size(); ++at) {
      if (waits[at] == 0) {
        ready.emplace(groups_[at], at);
      }
    }
    std::vector<std::size_t> order;
    std::size_t first_waiting = 0;
    while (order.size() < writes_.size() && (force || !ready.empty())) {
      if (ready.empty()) {
        while (waits[first_waiting] == 0) {
          ++first_waiting;
        }
        waits[first_waiting] = 0;
        ready.emplace(groups_[first_waiting], first_waiting);
      }
      const std::size_t group = order.empty() ? 0 : groups_[order.back()];
      const auto same_group = ready.lower_bound({group, 0});
      const auto next = same_group != ready.end() && same_group->first == group ? same_group : ready.begin();
      order.push_back(ready.extract(next).value().second);
      const auto followers = followers_.find(order.back());
      for (const std::size_t follower : followers == followers_.end() ? Indices() : followers->second) {
        if (waits[follower] == 0) {
          continue;
        }
        if (--waits[follower] == 0) {
          ready.emplace(groups_[follower], follower);
        }
      }
    }
    return order;
  }

  std::span<const RowWrite> writes_;
  std::vector<std::size_t> groups_;  // the first write of each one's batch
  absl::flat_hash_set<std::size_t> referred_slots_;
  absl::flat_hash_map<std::pair<Effect, std::size_t>, Indices> effects_;
  absl::flat_hash_map<std::size_t, Indices> followers_;
};

Row without_references(const Storage& storage, const Row& row) {
  std::vector<NewValue> nulls;
  for (const ConstraintTuple& reference : storage.constraints.references) {
    for (const std::size_t index : reference.attributes) {
      if (const Attribute& attribute = storage.mapped.attributes[index]; attribute.nullable && !attribute.key) {
        nulls.push_back({&attribute, {}});
      }
    }
  }
  return with_values(storage.placement.model(), row, nulls);
}

void append_split(std::vector<RowWrite>& writes, const RowWrite& write) {
  const Storage& storage = *write.storage;
  if (storage.mapped.is_dated() || write.object->awaits_key) {
    writes.push_back(write);
    return;
  }
  std::vector<Row> states{write.before};
  if (write.before && write.after) {
    states.insert(states.end(), write.object->steps.begin(), write.object->steps.end());
  } else {
    states.push_back(without_references(storage, write.row()));
  }
  states.push_back(write.after);
  for (std::size_t at = 1; at < states.size(); ++at) {
    if (!states[at - 1] || !states[at] || !same_row(storage.placement.model(), states[at - 1], states[at])) {
      writes.push_back({write.object, write.storage, states[at - 1], states[at]});
    }
  }
}

}  // namespace

std::vector<RowWrite> in_write_order(std::vector<RowWrite> writes) {
  if (writes.size() < 2 || writes.front().object == writes.back().object) {
    return writes;
  }
  std::vector<std::size_t> order = WriteGraph(writes).order(false);
  if (order.size() < writes.size()) {
    const absl::flat_hash_set<std::size_t> free(order.begin(), order.end());
    const std::vector<RowWrite> whole = std::exchange(writes, {});
    for (std::size_t at = 0; at < whole.size(); ++at) {
      if (free.contains(at)) {
        writes.push_back(whole[at]);
      } else {
        append_split(writes, whole[at]);
      }
    }
    order = WriteGraph(writes).order(true);
  }
  std::vector<RowWrite> ordered;
  ordered.reserve(writes.size());
  for (const std::size_t at : order) {
    ordered.push_back(std::move(writes[at]));
  }
  return ordered;
}

}  // namespace attune::detail
