#include "core/cache/answers.hpp"

#include <algorithm>
#include <iterator>
#include <random>

#include "core/cache/keys.hpp"
#include "core/relationship/dates_key.hpp"

namespace attune::detail {
namespace {

constexpr std::size_t homeless_budget = std::size_t{8} << 20U;

std::uint64_t random_odd_word() {
  std::random_device device;
  return std::uint64_t{device()} << 32U | device() | 1U;
}

std::uint64_t topic_in(const ClassCache& cache, std::uint64_t topic) {
  return mix(reinterpret_cast<std::uintptr_t>(&cache), 1) + topic;
}

// What an answer takes apart from its outcome.
std::size_t overhead_of(const Answer& answer) {
  constexpr std::size_t slot_and_list = 96;
  constexpr std::size_t for_each_topic = 48;
  return sizeof(Answer) + slot_and_list + answer.code.size() * sizeof(Word) + answer.topics.size() * for_each_topic;
}

}  // namespace

void AnswerShare::add(Answer& answer) {
  answer.place = on_probation_.insert(on_probation_.end(), &answer);
  bytes_ += answer.bytes;
}

void AnswerShare::remove(Answer& answer) {
  list_of(answer).erase(answer.place);
  proven_bytes_ -= answer.proven ? answer.bytes : 0;
  bytes_ -= answer.bytes;
}

// It goes to the back of its list.
void AnswerShare::set_proven(Answer& answer, bool proven) {
  std::list<Answer*>& from = list_of(answer);
  proven_bytes_ -= answer.proven ? answer.bytes : 0;
  answer.proven = proven;
  proven_bytes_ += proven ? answer.bytes : 0;
  list_of(answer).splice(list_of(answer).end(), from, answer.place);
}

// Readers may mark answers as fast as this clears them, so it stops heeding the marks after two rounds.
Answer& AnswerShare::next_to_evict() {
  const std::size_t two_rounds = 2 * (on_probation_.size() + proven_.size());
  for (std::size_t steps = 0;; ++steps) {
    const bool demotes = !proven_.empty() && bytes() - proven_bytes_ <= budget_ / 10;
    Answer& oldest = *(demotes ? proven_ : on_probation_).front();
    const bool was_used = oldest.used.exchange(false, std::memory_order_relaxed) && steps < two_rounds;
    if (!demotes && !was_used) {
      return oldest;
    }
    set_proven(oldest, was_used);
  }
}

Answers::Answers()
    : secrets_{random_odd_word(), random_odd_word(), random_odd_word(), random_odd_word()},
      homeless_(homeless_budget) {}

// The shares have gone with their caches. A list that outlives the Database may still pin its answer.
Answers::~Answers() {
  table_.for_each([this](const Slot& slot) ABSL_NO_THREAD_SAFETY_ANALYSIS { garbage_.add(slot.item<Answer>(), 0); });
}

void Answers::depend(Answer& draft, ClassCache& cache, AnswerShare& share, const Topics& topics) {
  Topics added;
  for (const std::uint64_t topic : topics) {
    added.push_back(topic_in(cache, topic));
  }
  const MutexLock lock(mutex_);
  if (draft.ended) {
    return;
  }
  if (draft.home == nullptr) {
    draft.home = &cache;
    draft.share = &share;
    added.push_back(topic_in(cache, any_topic));
  } else if (draft.home != &cache && std::ranges::count(draft.other_caches, &cache) == 0) {
    draft.other_caches.push_back(&cache);
    added.push_back(topic_in(cache, any_topic));
  }
  dependents_.add(added, &draft);
  draft.topics.insert(draft.topics.end(), added.begin(), added.end());
}

void Answers::depend(Answer& draft, SourcesSeen sources) {
  const MutexLock lock(mutex_);
  draft.sources.push_back(sources);
}

bool Answers::has_dependents(const ClassCache& cache, std::uint64_t topic) const {
  const MutexLock lock(mutex_);
  return dependents_.has(topic_in(cache, topic));
}

bool Answers::end_topic(const ClassCache& cache, std::uint64_t topic) {
  const MutexLock lock(mutex_);
  const auto dependents = dependents_.dependents(topic_in(cache, topic));
  for (Answer* answer : dependents) {
    end(*answer);
  }
  return !dependents.empty();
}

void Answers::end(Answer& answer) {
  if (answer.ended.exchange(true)) {
    return;
  }
  dependents_.remove(answer.topics, &answer);
  if (answer.published) {
    table_.erase(table_.find(answer.hash, [&](const Slot& slot) { return slot.item<Answer>() == &answer; }));
    answer.share->remove(answer);
    garbage_.add(&answer, answer.bytes);
  }
}

void Answers::publish(std::unique_ptr<Answer> draft) {
  Answer& answer = *draft;
  answer.key = CodeKey(answer.wanted, answer.code);
  answer.hash = answer.key.hash(secrets_);
  const MutexLock lock(mutex_);
  answer.bytes += overhead_of(answer);
  answer.has_more_to_check = !answer.other_caches.empty() || !answer.sources.empty();
  const Rows& rows = answer.outcome.rows;
  answer.has_more_than_rows = rows.fetched || dates_key(rows.dates) != dates_key({});
  answer.list = rows.list.data();
  answer.only_row = rows.list.size() == 1 ? rows.list[0].data() : nullptr;
  answer.share = answer.share != nullptr ? answer.share : &homeless_;
  if (answer.ended || answer.bytes > answer.share->budget_ / 2) {
    end(answer);
    return;
  }
  // One that is there was no use to this reader: it may be from before a shard was added.
  if (const Answer* earlier = find(answer.wanted, answer.code)) {
    end(**earlier->place);
  }
  while (answer.share->bytes() + answer.bytes > answer.share->budget_) {
    end(answer.share->next_to_evict());
  }
  answer.share->add(answer);
  answer.published = true;
  table_.insert(answer.hash, draft.release(), 0, [](const Answer* held) { return held->hash; }, garbage_);
  garbage_.collect_if_large();
}

void Answers::discard(std::unique_ptr<Answer> draft) {
  const MutexLock lock(mutex_);
  end(*draft);
}

void Answers::collect_garbage() {
  const MutexLock lock(mutex_);
  garbage_.collect();
}

std::vector<Answers::Question> Answers::sample(const AnswerShare& share, std::size_t count, std::uint64_t seed) const {
  const MutexLock lock(mutex_);
  std::vector<const Answer*> all(share.proven_.begin(), share.proven_.end());
  all.insert(all.end(), share.on_probation_.begin(), share.on_probation_.end());
  std::vector<const Answer*> chosen;
  std::ranges::sample(all, std::back_inserter(chosen), static_cast<std::ptrdiff_t>(std::min(count, all.size())),
                      std::mt19937_64(seed));
  std::vector<Question> questions;
  questions.reserve(chosen.size());
  for (const Answer* answer : chosen) {
    questions.push_back({answer->wanted, {answer->code.begin(), answer->code.end()}, answer->other_caches});
  }
  return questions;
}

}  // namespace attune::detail
