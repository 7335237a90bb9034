#include "core/engine/subscriptions.hpp"

#include <algorithm>

namespace attune::detail {
namespace {

ChangeEvent event_for(const ClassCache& cache, ChangeEvent::Kind kind, const Values& key = {}) {
  const Class& mapped = cache.placement().mapped();
  if (mapped.stores_source() && !key.empty()) {
    return {kind, &mapped, key.front(), {key.begin() + 1, key.end()}};
  }
  return {kind, &mapped, cache.placement().source(), {key.begin(), key.end()}};
}

std::vector<ChangeEvent> events_for(const ClassCache& cache, const Change* change) {
  using Kind = ChangeEvent::Kind;
  std::vector<ChangeEvent> events;
  for (const Value& source : change != nullptr ? cache.columns().sources_of(*change) : Values()) {
    events.push_back(event_for(cache, Kind::missed, {source}));
  }
  if (!events.empty()) {
    return events;
  }
  if (change == nullptr || change->whole_table() || !cache.columns().is_own(change->table)) {
    return {event_for(cache, Kind::missed)};
  }
  const auto before = cache.columns().read(change->table, change->before, cache.placement().mapped().key);
  const auto after = cache.columns().read(change->table, change->after, cache.placement().mapped().key);
  if (before.has_value() == change->before.empty() || after.has_value() == change->after.empty()) {
    return {event_for(cache, Kind::missed)};
  }
  if (before && after && before->values == after->values) {
    return {event_for(cache, Kind::updated, after->values)};
  }
  if (before) {
    events.push_back(event_for(cache, Kind::removed, before->values));
  }
  if (after) {
    events.push_back(event_for(cache, Kind::inserted, after->values));
  }
  return events;
}

}  // namespace

Subscription Subscriptions::add(const Class* mapped, ChangeListener listener) {
  auto added = std::make_shared<Listener>();
  added->mapped = mapped;
  added->call = std::move(listener);
  const std::lock_guard lock(mutex_);
  listeners_.push_back(added);
  worker_.wake();  // here, so that no commit has to start the thread
  return {added.get(), [added](const void*) {
            const std::lock_guard calling(added->calling);
            added->ended = true;
          }};
}

bool Subscriptions::wants(const Class& mapped) {
  const std::lock_guard lock(mutex_);
  return wanted_locked(mapped);
}

bool Subscriptions::wanted_locked(const Class& mapped) {
  return !worker_.stopped() && std::ranges::any_of(listeners_, [&](const auto& listener) {
    return !listener->ended && (listener->mapped == nullptr || listener->mapped == &mapped);
  });
}

void Subscriptions::publish(const ClassCache& cache, const Change* change) {
  const std::lock_guard lock(mutex_);
  if (!wanted_locked(cache.placement().mapped())) {
    return;
  }
  if (queue_.size() >= most_queued) {
    overflowed_.insert(&cache);
    return;
  }
  std::ranges::move(events_for(cache, change), std::back_inserter(queue_));
  worker_.wake();
}

Worker::Job Subscriptions::take_job() {
  if (queue_.empty()) {
    return {};
  }
  Worker::Job job = [this, event = std::move(queue_.front()), listeners = listeners_] {
    for (const auto& listener : listeners) {
      deliver(event, *listener);
    }
  };
  queue_.pop_front();
  if (queue_.size() < most_queued / 2) {
    for (const ClassCache* cache : std::exchange(overflowed_, {})) {
      queue_.push_back(event_for(*cache, ChangeEvent::Kind::missed));
    }
  }
  // The job holds the ended ones, so that what they own is not destroyed under the lock.
  std::erase_if(listeners_, [](const auto& listener) { return listener->ended.load(); });
  return job;
}

void Subscriptions::deliver(const ChangeEvent& event, Listener& listener) const {
  const std::lock_guard calling(listener.calling);
  if (listener.ended || (listener.mapped != nullptr && listener.mapped != event.mapped)) {
    return;
  }
  try {
    listener.call(event);
  } catch (...) {
    log_.warn("a listener for {} threw: {}", event.mapped->name, current_error_text());
  }
}

}  // namespace attune::detail
