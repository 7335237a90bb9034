#include "core/cache/database_cache.hpp"

#include <algorithm>

namespace attune::detail {

DatabaseCache::DatabaseCache(const Loggers& loggers, bool has_log, Answers& answers, CacheObserver* observer)
    : log_(Log::notify(loggers)),
      has_log_(has_log),
      answers_(answers),
      observer_(observer),
      table_names_(std::make_shared<std::vector<TableName>>()) {}

ClassCache& DatabaseCache::add(const Placement& placement) {
  const MutexLock lock(mutex_);
  ClassCache& cache = *caches_.emplace_back(std::make_unique<ClassCache>(placement, answers_));
  cache.serve_until(deadline_);
  return cache;
}

std::vector<TableName> DatabaseCache::listen(ClassCache& cache, std::span<const TableName> tables) {
  const MutexLock lock(mutex_);
  std::vector<TableName> unheard;
  for (const TableName& name : tables) {
    Table& table = tables_[name];
    if (table.listeners.empty()) {
      unheard.push_back(name);
    }
    if (std::ranges::count(table.listeners, &cache) == 0) {
      table.listeners.push_back(&cache);
      if (table.state) {
        reset(cache, *table.state);
      }
    }
  }
  if (!unheard.empty()) {
    auto names = std::make_shared<std::vector<TableName>>(*table_names_);
    names->insert(names->end(), unheard.begin(), unheard.end());
    table_names_ = std::move(names);
  }
  return unheard;
}

void DatabaseCache::apply_changes(std::span<const Change> changes, bool early) {
  const MutexLock lock(mutex_);
  for (const Change& change : changes) {
    const auto table = tables_.find(change.table);
    if (table == tables_.end()) {
      continue;
    }
    for (ClassCache* cache : table->second.listeners) {
      cache->apply(change);
      if (std::ranges::count(cache->tables(), change.table) != 0) {
        tell(*cache, &change, early);
      }
    }
  }
  if (!changes.empty()) {
    tell_end();
  }
}

void DatabaseCache::drop_all(bool early) {
  const MutexLock lock(mutex_);
  for (const auto& cache : caches_) {
    cache->drop_everything();
    tell(*cache, nullptr, early);
  }
  tell_end();
}

void DatabaseCache::reset_table(const TableState& state) {
  const MutexLock lock(mutex_);
  Table& table = tables_[state.table];
  table.state = state;
  if (!has_log_ && !state.hides_rows) {
    table.state->not_captured_because = state.is_view ? "it is a view" : "";
  }
  for (ClassCache* cache : table.listeners) {
    reset(*cache, *table.state);
  }
  tell_end();
}

void DatabaseCache::reset(ClassCache& cache, const TableState& state) {
  const auto before = cache.not_cached_because();
  cache.reset_table(state);
  if (const auto after = cache.not_cached_because(); after && after != before) {
    log_.warn("{} in {} is not served from the cache: {}", cache.placement().mapped().name,
              cache.placement().database().name(), *after);
  } else if (before && !after) {
    log_.info("{} in {} is served from the cache again", cache.placement().mapped().name,
              cache.placement().database().name());
  }
  if (std::ranges::count(cache.tables(), state.table) != 0) {
    tell(cache, nullptr, false);
  }
}

void DatabaseCache::serve_until(Instant deadline) {
  const MutexLock lock(mutex_);
  deadline_ = deadline;
  for (const auto& cache : caches_) {
    cache->serve_until(deadline);
  }
  answers_.collect_garbage();
}

void DatabaseCache::tell(ClassCache& cache, const Change* change, bool early) const {
  if (observer_ != nullptr) {
    observer_->invalidated(cache, change, early);
  }
}

void DatabaseCache::tell_end() const {
  if (observer_ != nullptr) {
    observer_->all_invalidated();
  }
}

std::vector<ClassCache*> DatabaseCache::caches() const {
  const MutexLock lock(mutex_);
  std::vector<ClassCache*> all;
  all.reserve(caches_.size());
  for (const auto& cache : caches_) {
    all.push_back(cache.get());
  }
  return all;
}

std::shared_ptr<const std::vector<TableName>> DatabaseCache::tables() const {
  const MutexLock lock(mutex_);
  return table_names_;
}

bool DatabaseCache::writes_may_spread(const TableName& table) const {
  const MutexLock lock(mutex_);
  const auto found = tables_.find(table);
  return found == tables_.end() || !found->second.state || found->second.state->writes_spread ||
         found->second.state->is_view;
}

void DatabaseCache::note_spreading(std::span<const TableName> tables) {
  const MutexLock lock(mutex_);
  for (const TableName& name : tables) {
    if (std::optional<TableState>& state = tables_.at(name).state) {
      state->writes_spread = true;
    }
  }
}

}  // namespace attune::detail
