#include "core/cache/region_index.hpp"

#include <absl/hash/hash.h>

#include <algorithm>
#include <utility>

#include "core/cache/table_topic.hpp"
#include "core/topology/watched_tables.hpp"

namespace attune::detail {

RegionIndex::RegionIndex(const Placement& placement, const std::map<TableName, TableState>& states)
    : placement_(placement),
      columns_(placement),
      tables_(own_tables(placement)),
      exactness_(Exactness::of(placement, columns_, tables_, states)),
      salt_(absl::HashOf(&placement)) {}

std::uint64_t RegionIndex::topic_of(const Probe& probe, const Values& values) const {
  return mix(salt_, probe.ranged ? *probe.ranged + 2 : 1) +
         hash_values(probe.attributes, Views(values.begin(), values.end()));
}

void RegionIndex::add(const Regions& regions, Topics& topics) {
  if (std::ranges::any_of(regions, &Region::is_everything)) {
    std::ranges::transform(tables_, std::back_inserter(topics), table_topic);
    return;
  }
  topics.push_back(topic_of_all());
  for (const Region& region : regions) {
    topics.push_back(add(region));
    if (const Class& mapped = placement_.mapped(); mapped.stores_source()) {
      const std::uint64_t topic = topic_of_source(region.find_value(mapped.key.front()));
      if (std::ranges::count(topics, topic) == 0) {
        topics.push_back(topic);
      }
    }
  }
}

std::uint64_t RegionIndex::topic_of_source(const Value* source) const {
  const std::size_t attribute = placement_.mapped().key.front();
  return ~salt_ + (source == nullptr ? 0 : hash_value(0, attribute, columns_.as_loaded(attribute, *source)));
}

std::uint64_t RegionIndex::add(const Region& region) {
  // Every other row is ruled out by the key alone, and each table of a hierarchy logs that.
  const std::vector<std::size_t>& key = placement_.mapped().key;
  const bool by_key = exactness_.key_pinnable && std::ranges::includes(region.attributes, key);
  Probe probe;
  Values values;
  for (std::size_t at = 0; at < region.attributes.size(); ++at) {
    if (const std::size_t attribute = region.attributes[at]; !by_key || std::ranges::binary_search(key, attribute)) {
      probe.attributes.push_back(attribute);
      values.push_back(columns_.as_loaded(attribute, region.values[at]));
    }
  }
  if (!by_key && !region.ranges.empty()) {
    probe.ranged = region.ranges.front().first;
  }
  std::uint64_t topic = topic_of(probe, values);
  if (probe.ranged) {
    IntervalTree& tree = intervals_[topic];
    const Interval& interval = region.ranges.front().second;
    topic = mix(topic, interval.hash());
    interval_count_ += tree.insert(interval, topic) ? 1 : 0;
  }
  if (std::ranges::find(probes_, probe) == probes_.end()) {
    probes_.push_back(std::move(probe));
  }
  return topic;
}

bool RegionIndex::add_topics_of(const Change& change, std::vector<std::uint64_t>& topics) {
  if (const Values sources = columns_.sources_of(change); !sources.empty()) {
    topics.push_back(topic_of_source(nullptr));
    for (const Value& source : sources) {
      topics.push_back(topic_of_source(&source));
    }
    return true;
  }
  return !change.whole_table() && (change.before.empty() || add_topics_of(change.table, change.before, topics)) &&
         (change.after.empty() || add_topics_of(change.table, change.after, topics));
}

bool RegionIndex::add_topics_of(const TableName& table, std::span<const LoggedValue> logged,
                                std::vector<std::uint64_t>& topics) {
  for (const Probe& probe : probes_) {
    const auto values = columns_.read(table, logged, probe.attributes);
    if (!values) {
      return false;
    }
    const std::uint64_t topic = topic_of(probe, values->values);
    if (!probe.ranged) {
      topics.push_back(topic);
    } else if (const auto tree = intervals_.find(topic); tree != intervals_.end()) {
      // Loading may have moved the value past a bound.
      const auto ranged = columns_.read(table, logged, {&*probe.ranged, 1});
      if (!ranged || ranged->fidelity != Row::Fidelity::verbatim) {
        return false;
      }
      const std::size_t before = topics.size();
      tree->second.take_holding(ranged->values.front(), topics);
      interval_count_ -= topics.size() - before;
      if (tree->second.empty()) {
        intervals_.erase(tree);
      }
    }
  }
  return true;
}

void RegionIndex::sweep(FunctionRef<bool(std::uint64_t)> has_dependents) {
  constexpr std::size_t fewest_worth_it = 64;
  if (interval_count_ < sweep_at_) {
    return;
  }
  for (auto tree = intervals_.begin(); tree != intervals_.end();) {
    interval_count_ -= tree->second.erase_if([&](std::uint64_t topic) { return !has_dependents(topic); });
    if (const auto swept = tree++; swept->second.empty()) {
      intervals_.erase(swept);
    }
  }
  sweep_at_ = 2 * interval_count_ + fewest_worth_it;
}

}  // namespace attune::detail
