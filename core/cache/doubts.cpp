#include "core/cache/doubts.hpp"

#include <algorithm>
#include <utility>

namespace attune::detail {
namespace {

constexpr std::size_t most_kinds = 64;
constexpr std::size_t most_batches = 4;
constexpr std::size_t smallest_batch = 2000;
constexpr std::size_t largest_batch = 50'000;
// Else a job that writes in bulk every second would have whole caches read every second.
constexpr std::uint8_t most_idle_rounds = 3;

}  // namespace

Doubts::Group* Doubts::find(const Request& like) {
  const auto found = std::ranges::find_if(groups_, [&](const Group& group) {
    return group.like.attributes == like.attributes && group.like.rest_code == like.rest_code &&
           group.like.is_capped == like.is_capped;
  });
  return found == groups_.end() ? nullptr : &*found;
}

void Doubts::begin_round() {
  const MutexLock lock(mutex_);
  if (!idle_now_.empty()) {
    idle_before_ = std::exchange(idle_now_, {});
  }
}

void Doubts::add(const Request& like, std::span<Doubt> doubts) {
  const MutexLock lock(mutex_);
  Group* group = find(like);
  if (doubts.empty() || (group == nullptr && groups_.size() == most_kinds)) {
    return;
  }
  group = group != nullptr ? group : &groups_.emplace_back(Group{.like = like});
  for (Doubt& doubt : doubts) {
    (doubt.was_used ? group->used : group->unused).push_back(std::move(doubt));
  }
  group->batch_size = 0;
  count_ += doubts.size();
}

void Doubts::clear() {
  const MutexLock lock(mutex_);
  groups_.clear();
  idle_before_ = {};
  idle_now_ = {};
  count_ = 0;
}

std::vector<Doubt> Doubts::take_doubts(const Request& like) {
  const MutexLock lock(mutex_);
  Group* group = find(like);
  if (group == nullptr) {
    return {};
  }
  if (group->batch_size == 0) {
    const std::size_t all = group->used.size() + group->unused.size();
    group->batch_size = std::clamp((all + most_batches - 1) / most_batches, smallest_batch, largest_batch);
  }
  const std::uint64_t salt = absl::HashOf(like.rest_code);
  std::vector<Doubt> taken;
  for (std::vector<Doubt>* doubts : {&group->used, &group->unused}) {
    for (; !doubts->empty() && taken.size() < group->batch_size; doubts->pop_back(), --count_) {
      const std::uint64_t hash = hash_row(mapped_, doubts->back().row.data(), like.attributes) + salt;
      const auto before = idle_before_.find(hash);
      const std::uint8_t idle = doubts->back().was_used || before == idle_before_.end() ? 0 : before->second;
      if (idle < most_idle_rounds && idle_now_.emplace(hash, idle + 1).second) {
        taken.push_back(std::move(doubts->back()));
      }
    }
  }
  if (group->unused.empty() && group->used.empty()) {
    groups_.erase(groups_.begin() + (group - groups_.data()));
  }
  return taken;
}

std::vector<std::vector<Value>> Doubts::take_batch(const Request& like) {
  std::vector<std::vector<Value>> keys;
  for (const Doubt& doubt : take_doubts(like)) {
    const Views values = values_at(mapped_, doubt.row.data(), like.attributes);
    if (std::ranges::none_of(values, &ValueView::is_null)) {
      keys.emplace_back(values.begin(), values.end());
    }
  }
  return keys;
}

}  // namespace attune::detail
