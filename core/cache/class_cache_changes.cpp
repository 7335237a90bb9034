// How a ClassCache takes changes, leases and news of its tables.
#include <algorithm>
#include <utility>

#include "core/cache/class_cache.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {

void ClassCache::apply(const Change& change) {
  const MutexLock lock(mutex_);
  ++changes_;
  position_of_change_ = recent_.position();
  const bool own = columns_.is_own(change.table);
  if (std::ranges::count(base_tables_, change.table) != 0) {
    drop_locked();
    return;
  }
  if (own && change.whole_table()) {
    take_bulk_write(change);
    return;
  }
  std::optional<RowName> last_marked;
  for (const auto* logged : {&change.before, &change.after}) {
    if (own && !logged->empty()) {
      invalidate_row(change.table, *logged, last_marked);
    }
  }
  invalidate_regions(change.table, &change);
}

void ClassCache::invalidate(std::uint64_t topic) {
  fills_.void_topic(topic);
  const std::uint64_t earlier = entries_.invalidations();
  if (const std::size_t cost = entries_.outdate_topic(topic, position_of_change_); cost != 0) {
    recent_.add_waiting(cost);
  }
  const bool has_ended_answers = has_dependent_answers_ && answers_.end_topic(*this, topic);
  if (has_ended_answers || entries_.invalidations() != earlier) {
    lost_topics_.add(topic);
  }
}

void ClassCache::invalidate_row(const TableName& table, std::span<const LoggedValue> logged,
                                std::optional<RowName>& last_marked) {
  const std::vector<std::size_t>& key_attributes = placement_.mapped().key;
  if (!exactness_->key_pinnable) {
    mark(std::nullopt);
    return;
  }
  const auto key = columns_.read(table, logged, key_attributes);
  if (!key) {
    drop_locked();
    return;
  }
  if (std::optional<RowName> name = naming_.name_of(*key, table, logged); !name || name != last_marked) {
    mark(name);
    last_marked = std::move(name);
  }
  const std::uint64_t topic = hash_values(key_attributes, key->views());
  const std::uint64_t earlier = entries_.invalidations();
  entries_.drop_row(key->views());
  if (full_ || entries_.invalidations() != earlier) {
    lost_topics_.add(topic);
  }
  invalidate(topic);
}

// Without a name, any row may have changed.
void ClassCache::mark(const std::optional<RowName>& name) {
  name ? recent_.mark(*name) : recent_.mark_unknown();
  if (full_) {
    name ? full_->mark(*name) : full_->mark_all();
  }
}

void ClassCache::take_bulk_write(const Change& change) {
  RowNames sources(naming_);
  for (const Value& source : exactness_->key_pinnable ? columns_.sources_of(change) : Values()) {
    sources.add(RowName{source});
  }
  if (sources.size() == 0 || placement_.mapped().key.size() == 1) {
    doubt([](const RowData*) { return true; });
    drop_entries();
    return;
  }
  const auto is_concerned = [&](const RowData* row) { return sources.has_source_of(row); };
  doubt(is_concerned);
  recent_.mark_unknown();
  if (full_) {
    full_->mark_sources(sources);
  }
  entries_.drop_rows(is_concerned);
  regions_in(placement_);  // what asks by key has topics from it, and outlives it
  invalidate_regions(change.table, &change);
}

// A full table serves again once it is loaded, so only the rows that readers may want meanwhile are noted.
void ClassCache::doubt(RowTest is_concerned) {
  constexpr std::size_t most_rows_of_full_table = 20'000;
  const Class& mapped = placement_.mapped();
  doubts_.begin_round();
  entries_.add_to(doubts_, is_concerned);
  if (full_ && !full_->needs_reload()) {
    std::vector<Doubt> rows;
    for (Row& row : full_->rows_found_by_key(most_rows_of_full_table, is_concerned)) {
      rows.push_back({std::move(row), true});
    }
    doubts_.add({.attributes = {mapped.key.begin(), mapped.key.end()}}, rows);
  }
}

void ClassCache::drop_everything() {
  const MutexLock lock(mutex_);
  drop_locked();
}

void ClassCache::drop_locked() {
  doubts_.clear();
  drop_entries();
}

void ClassCache::drop_entries() {
  mark(std::nullopt);
  fills_.void_all();
  entries_.drop_all();
  if (std::exchange(has_dependent_answers_, false)) {
    answers_.end_all_of(*this);
  }
  region_indices_.clear();
  entries_.collect_garbage();
}

void ClassCache::reset_table(const TableState& state) {
  const MutexLock lock(mutex_);
  states_[state.table] = state;
  inspected_at_ = std::max(inspected_at_.load(), state.inspected_at);
  if (std::ranges::count(tables_, state.table) == 0) {
    invalidate_regions(state.table, nullptr);
    return;
  }
  deadline_ = Instant::min();
  drop_locked();
  vantage_ = state.vantage;
  placement_.known_columns().learn(state.table, state.facts);
  learn_exactness();
  trusted_ = is_enabled() && exactness_->known && !obstacle();
  publish_deadline();
}

void ClassCache::learn_exactness() {
  const Class& mapped = placement_.mapped();
  Exactness exactness = Exactness::of(placement_, columns_, tables_, states_);
  key_pinnable_ = exactness.key_pinnable;
  finds_by_integer_ = exactness.key_pinnable && mapped.key.size() == 1 && is_integer(first_key_field_.type) &&
                      !mapped.is_dated() && mapped.default_filter.empty();
  exactness_ = std::make_shared<const Exactness>(std::move(exactness));
}

std::optional<std::string> ClassCache::obstacle() const {
  for (const TableName& table : tables_) {
    if (const auto found = states_.find(table); found != states_.end() && found->second.hides_rows) {
      return to_text(table) + ": " + found->second.not_captured_because;
    }
  }
  for (const TableName& table : base_tables_.empty() ? tables_ : base_tables_) {
    const auto found = states_.find(table);
    if (found == states_.end() || found->second.not_captured_because.empty()) {
      continue;
    }
    if (!found->second.is_view) {
      return to_text(table) + ": " + found->second.not_captured_because;
    }
    if (placement_.options().time_to_live.count() == 0) {
      return to_text(table) + " is a view; name its base tables in the runtime file, or give it a time to live";
    }
  }
  return std::nullopt;
}

std::optional<std::string> ClassCache::not_cached_because() const {
  const MutexLock lock(mutex_);
  return is_enabled() ? obstacle() : std::nullopt;
}

bool ClassCache::is_trusted() const {
  const MutexLock lock(mutex_);
  return trusted_;
}

void ClassCache::serve_until(Instant deadline) {
  const MutexLock lock(mutex_);
  lease_ = deadline;
  publish_deadline();
  entries_.collect_garbage();
  if (full_) {
    full_->collect_garbage();
  }
  if (full_ && !full_->needs_long_read() && !doubts_.empty()) {
    doubts_.clear();
  }
}

// All entries share one time to live, so none has to carry its age.
void ClassCache::expire(Instant now) {
  if (placement_.options().time_to_live.count() == 0) {
    return;
  }
  const MutexLock lock(mutex_);
  if (now >= expiry_) {
    drop_locked();
    expiry_ = now + placement_.options().time_to_live;
    publish_deadline();
  }
}

void ClassCache::publish_deadline() { deadline_ = trusted_ ? std::min(lease_, expiry_) : Instant::min(); }

}  // namespace attune::detail
