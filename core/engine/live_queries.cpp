#include "core/engine/live_queries.hpp"

#include <algorithm>
#include <utility>

#include "core/engine/result_changes.hpp"

namespace attune::detail {

LiveQueries::LiveQueries(const Model& model, std::chrono::milliseconds lease, Log log)
    : model_(model), lease_(lease), log_(std::move(log)) {}

Subscription LiveQueries::add(const Class& mapped, Reading reading, QueryListener listener) {
  auto added = std::make_shared<Live>();
  added->mapped = &mapped;
  added->reading = std::move(reading);
  added->listener = std::move(listener);
  const std::lock_guard lock(mutex_);
  queries_.push_back(added);
  due_.push_back(added);
  has_any_ = true;
  worker_.wake();
  return {added.get(), [added](const void*) {
            const std::lock_guard calling(added->calling);
            added->ended = true;
          }};
}

void LiveQueries::note_change(const Class& mapped) {
  if (has_any_) {
    const std::lock_guard lock(mutex_);
    changed_.insert(&mapped);
  }
}

void LiveQueries::wake() {
  if (has_any_) {
    const std::lock_guard lock(mutex_);
    is_woken_ = true;
    worker_.wake();
  }
}

// A query that the cache does not keep costs the database a read, so only its own class's changes hurry it.
void LiveQueries::begin_round() {
  const auto now = std::chrono::steady_clock::now();
  const bool polls = now >= next_poll_;
  if (polls) {
    next_poll_ = now + lease_;
  } else if (!is_woken_) {
    return;
  }
  for (const std::shared_ptr<Live>& live : queries_) {
    if (polls || live->ended || live->was_cached || (changed_.contains(live->mapped) && !live->has_failed)) {
      live->was_cached = live->was_cached && !polls;  // until then, an answer that has just ended counts
      due_.push_back(live);
    }
  }
  // Their jobs hold the ended ones, so that what they own is not destroyed under the lock.
  std::erase_if(queries_, [&](const auto& live) { return polls && live->ended; });
  has_any_ = !queries_.empty();
  if (std::exchange(is_woken_, false)) {
    changed_.clear();
  }
}

Worker::Job LiveQueries::take_job() {
  if (due_.empty()) {
    begin_round();
  }
  if (due_.empty()) {
    if (!queries_.empty()) {
      worker_.wake_at(next_poll_);
    }
    return {};
  }
  Worker::Job job = [this, live = std::move(due_.front())] { update(*live); };
  due_.pop_front();
  return job;
}

void LiveQueries::update(Live& live) const {
  if (live.ended) {
    return;
  }
  LiveUpdate<Rows> update{.result = live.result, .earlier = live.result};
  try {
    update.result = live.reading.read();
    update.changes = result_changes(model_, *live.mapped, live.result.list, update.result);
  } catch (...) {
    update.result = live.result;
    update.failure = current_error_text();
  }
  const bool fails = !update.failure.empty();
  live.was_cached = !fails && (live.was_cached || live.reading.is_cached());
  live.result = update.result;
  const bool is_news = std::exchange(live.has_failed, fails) != fails || !update.changes.empty();
  const std::lock_guard calling(live.calling);
  if (live.ended || (std::exchange(live.was_told, true) && !is_news)) {
    return;
  }
  try {
    live.listener(update);
  } catch (...) {
    log_.warn("a listener for a query on {} threw: {}", live.mapped->name, current_error_text());
  }
}

}  // namespace attune::detail
