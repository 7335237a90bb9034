// Which changes a ClassCache's fills, entries and answers depend on.
#include <algorithm>
#include <iterator>

#include "core/cache/class_cache.hpp"
#include "core/cache/table_topic.hpp"
#include "core/filter/tree.hpp"

namespace attune::detail {
namespace {

// Of at least the rows that meet the filter. Conditions that reach beyond a row are left out.
TupleSelection values_among(const Filter& filter, const JoinEnd& end) {
  const auto reaches_beyond = [](const ExprNode& node) {
    return joins_class(node.op) || (node.op == Op::attribute && !node.value.is_null());
  };
  std::vector<Filter> conditions = expr::conjuncts(filter);
  std::erase_if(conditions, [&](const Filter& condition) { return any_node(condition, reaches_beyond); });
  return {.filter = expr::all_of(std::move(conditions)),
          .columns = {expr::attribute(end.index)},
          .limit = JoinProbe::most_values + 1};
}

}  // namespace

MissCause ClassCache::add_dependent(Answer& draft, const Request& request, const JoinedTables& joined) {
  const MutexLock lock(mutex_);
  if (!hears_all_of(joined)) {
    return MissCause::uncached;
  }
  has_dependent_answers_ = true;
  // An entry knows where its page ends. Until one of its topics comes, the database has no other answer than that.
  const Slot entry = request.rest ? entries_.find_result(request) : Slot();
  const Topics topics =
      entry && !entry.has(Slot::not_a_row) ? entry.item<CachedResult>()->topics : dependency_of(request, joined).topics;
  answers_.depend(draft, *this, answer_share_, topics);
  return lost_topics_.has_any(topics) ? MissCause::changed : MissCause::absent;
}

Regions ClassCache::regions_for(const Request& request) const {
  const MutexLock lock(mutex_);
  return own_regions_of(request, {});
}

bool ClassCache::hears_all_of(const JoinedTables& joined) const {
  for (const TableName& table : joined.tables) {
    if (const auto state = states_.find(table); state == states_.end() || !state->second.not_captured_because.empty()) {
      return false;
    }
  }
  for (const TableName& view : joined.views) {
    if (const auto state = states_.find(view); state == states_.end() || state->second.hides_rows) {
      return false;
    }
  }
  return trusted_;
}

RegionIndex& ClassCache::regions_in(const Placement& placement) {
  return region_indices_.try_emplace(&placement, placement, states_).first->second;
}

bool ClassCache::has_dependents(std::uint64_t topic) const {
  return entries_.has_dependents(topic) || fills_.has_dependents(topic) || answers_.has_dependents(*this, topic);
}

ClassCache::Dependency ClassCache::dependency_of(const Request& request, const JoinedTables& joined,
                                                 const Row& last_of_full_page) {
  // What is added below has no dependent until the caller makes it one.
  for (auto& [placement, index] : region_indices_) {
    index.sweep([this](std::uint64_t topic) ABSL_NO_THREAD_SAFETY_ANALYSIS { return has_dependents(topic); });
  }
  Dependency dependency = own_dependency_of(request, joined.own_condition, last_of_full_page);
  for (const JoinedRows& rows : joined.rows) {
    RegionIndex& index = regions_in(*rows.placement);
    index.add(regions_of(rows.placement->mapped(), index.exactness().bounding, {}, rows.condition), dependency.topics);
  }
  std::ranges::transform(joined.wholly_read, std::back_inserter(dependency.topics), table_topic);
  return dependency;
}

ClassCache::Dependency ClassCache::own_dependency_of(const Request& request, const Filter& implied,
                                                     const Row& last_of_full_page) {
  const Class& mapped = placement_.mapped();
  Dependency dependency;
  if (exactness_->key_pinnable && std::ranges::includes(request.attributes, mapped.key)) {
    Values key;
    for (const std::size_t attribute : mapped.key) {
      key.push_back(columns_.as_loaded(attribute, *request.value_of(attribute)));
    }
    dependency.is_row = asks_for_one_row(request) && std::ranges::equal(key, request.values);
    dependency.topics.push_back(hash_values(mapped.key, Views(key.begin(), key.end())));
    if (mapped.stores_source()) {
      const RegionIndex& index = regions_in(placement_);
      dependency.topics.push_back(index.topic_of_source(&key.front()));
    }
    return dependency;
  }
  Regions regions = own_regions_of(request, implied);
  if (last_of_full_page) {
    end_regions_at(regions, mapped, exactness_->bounding, request.rest->order, last_of_full_page);
  }
  regions_in(placement_).add(regions, dependency.topics);
  return dependency;
}

Regions ClassCache::own_regions_of(const Request& request, const Filter& implied) const {
  Region equal;
  for (const std::size_t attribute : exactness_->pinnable) {
    if (const Value* value = request.value_of(attribute)) {
      equal.require_value(attribute, *value);
    }
  }
  return regions_of(placement_.mapped(), exactness_->bounding, std::move(equal),
                    expr::all_of({request.rest ? request.rest->filter : Filter(), implied}));
}

std::vector<JoinProbe> ClassCache::probes_for(const Fill& fill) {
  const auto is_narrow = [](const Regions& regions) { return std::ranges::none_of(regions, &Region::is_everything); };
  const auto can_bound = [](const Exactness& exactness, const JoinEnd& end) {
    return std::ranges::binary_search(exactness.pinnable, end.index);
  };
  std::vector<JoinProbe> probes;
  if (fill.joined_.rows.empty()) {
    return probes;
  }
  const MutexLock lock(mutex_);
  const bool is_own_narrow = is_narrow(own_regions_of(fill.request_, {}));
  for (std::size_t join = 0; join < fill.joined_.rows.size(); ++join) {
    const JoinedRows& rows = fill.joined_.rows[join];
    const Exactness& far = regions_in(*rows.placement).exactness();
    if (!rows.link || !can_bound(*exactness_, rows.link->near) || !can_bound(far, rows.link->far) ||
        is_own_narrow == is_narrow(regions_of(rows.placement->mapped(), far.bounding, {}, rows.condition))) {
      continue;
    }
    if (is_own_narrow) {
      probes.push_back({join, true, &placement_, values_among(fill.request_.selection().filter, rows.link->near)});
    } else if (rows.is_required) {
      probes.push_back({join, false, rows.placement, values_among(rows.condition, rows.link->far)});
    }
  }
  return probes;
}

// A full page does not depend on what lies beyond its end. Another writer may just have moved one of its rows there,
// and an own commit to that row is applied ahead of that change, so the page depends on the keys of its rows too.
Topics ClassCache::topics_of(const Fill& fill, const RowList& rows) {
  constexpr std::size_t longest_page = 1000;
  const bool is_full_page = fill.request_.rest && !rows.empty() && fill.request_.rest->limit == rows.size();
  if (!is_full_page || rows.size() > longest_page || !exactness_->key_pinnable) {
    return fill.was_probed_ ? dependency_of(fill.request_, fill.joined_).topics : fill.topics_;
  }
  const Class& mapped = placement_.mapped();
  Topics topics = dependency_of(fill.request_, fill.joined_, rows[rows.size() - 1]).topics;
  for (const Row& row : rows) {
    topics.push_back(hash_row(mapped, row.data(), mapped.key));
  }
  return topics;
}

// Without a change, every region of the table is concerned.
void ClassCache::invalidate_regions(const TableName& table, const Change* change) {
  std::vector<std::uint64_t> topics;
  for (auto placed = region_indices_.begin(); placed != region_indices_.end();) {
    RegionIndex& index = placed->second;
    if (index.follows(table) && (change == nullptr || !index.add_topics_of(*change, topics))) {
      topics.push_back(index.topic_of_all());
      placed = region_indices_.erase(placed);
    } else {
      ++placed;
    }
  }
  topics.push_back(table_topic(table));
  for (const std::uint64_t topic : topics) {
    invalidate(topic);
  }
}

}  // namespace attune::detail
