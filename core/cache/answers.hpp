// The finished answers to reads, by their codes: what lets any warm read skip planning. One Database has one.
// Threads may share it. `find` needs only a ReadGuard. A cache's lock is taken before the one here.
//
// An answer is a token like a fill. Before each part of it is read, it is made to depend on that part's topics, so a
// change that the part could have missed ends it, whether it has been published by then or not.
#pragma once

#include <absl/container/inlined_vector.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <list>
#include <memory>
#include <span>
#include <vector>

#include "attune/code.hpp"
#include "core/cache/code_key.hpp"
#include "core/cache/slot_table.hpp"
#include "core/cache/topic_index.hpp"
#include "core/session/run_read.hpp"
#include "core/threads/mutex.hpp"

namespace attune::detail {

class ClassCache;
class AnswerShare;

// A router's count of changes to its sources, as it was when they were listed.
struct SourcesSeen {
  const std::atomic<std::uint64_t>* version;
  std::uint64_t value;
};

// Once it is published, only `ended` and `used` change for those who read it.
struct Answer {
  std::atomic<bool> ended{false};
  mutable std::atomic<bool> used{false};  // read since eviction last looked
  bool has_more_to_check = false;
  bool has_more_than_rows = false;  // dates, or what was fetched
  ClassCache* home = nullptr;       // the first cache that it was read through, if any; that pays for it
  // These repeat a part of the outcome, so that most hits read no further than the key.
  const ListData* list = nullptr;
  const RowData* only_row = nullptr;  // if there is just one
  CodeKey key{Wanted::list, {}};

  absl::InlinedVector<Word, 12> code;
  Wanted wanted = Wanted::list;
  Outcome outcome;
  std::vector<ClassCache*> other_caches;
  std::vector<SourcesSeen> sources;

  // Under the lock of Answers.
  Topics topics;
  std::uint64_t hash = 0;
  std::size_t bytes = 0;
  AnswerShare* share = nullptr;
  bool published = false;
  bool proven = false;
  std::list<Answer*>::iterator place;
};

// The answers that one cache pays for. They are evicted as an EntryStore's entries are. The lock of Answers guards it,
// but for the figures.
class AnswerShare {
 public:
  explicit AnswerShare(std::size_t budget) : budget_(budget) {}

  std::size_t bytes() const { return bytes_.load(std::memory_order_relaxed); }

 private:
  friend class Answers;

  std::list<Answer*>& list_of(const Answer& answer) { return answer.proven ? proven_ : on_probation_; }
  void add(Answer& answer);
  void remove(Answer& answer);
  void set_proven(Answer& answer, bool proven);
  Answer& next_to_evict();

  std::size_t budget_;
  std::atomic<std::size_t> bytes_{0};
  std::size_t proven_bytes_ = 0;
  std::list<Answer*> on_probation_;  // the oldest first
  std::list<Answer*> proven_;
};

class Answers {
 public:
  Answers();
  Answers(const Answers&) = delete;
  Answers& operator=(const Answers&) = delete;
  ~Answers();

  // The caller still has to check the leases, and then that it has not ended.
  const Answer* find(Wanted wanted, CodeView code) const {
    const CodeKey key(wanted, code);
    const auto is_it = [&](const Slot& slot) { return slot.item<Answer>()->key == key; };
    return table_.find(key.hash(secrets_), is_it).item<Answer>();
  }

  // These are called under the lock of the cache.
  bool has_dependents(const ClassCache& cache, std::uint64_t topic) const ABSL_LOCKS_EXCLUDED(mutex_);
  void depend(Answer& draft, ClassCache& cache, AnswerShare& share, const Topics& topics) ABSL_LOCKS_EXCLUDED(mutex_);
  bool end_topic(const ClassCache& cache, std::uint64_t topic) ABSL_LOCKS_EXCLUDED(mutex_);  // false if none had it
  void end_all_of(const ClassCache& cache) { end_topic(cache, any_topic); }

  void depend(Answer& draft, SourcesSeen sources) ABSL_LOCKS_EXCLUDED(mutex_);
  void publish(std::unique_ptr<Answer> draft) ABSL_LOCKS_EXCLUDED(mutex_);  // unless it has ended, or is too large
  void discard(std::unique_ptr<Answer> draft) ABSL_LOCKS_EXCLUDED(mutex_);
  void collect_garbage() ABSL_LOCKS_EXCLUDED(mutex_);

  struct Question {
    Wanted wanted;
    std::vector<Word> code;
    std::vector<ClassCache*> other_caches;
  };
  std::vector<Question> sample(const AnswerShare& share, std::size_t count, std::uint64_t seed) const
      ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  static constexpr std::uint64_t any_topic = 0;

  void end(Answer& answer) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  HashSecrets secrets_;
  SlotTable<Answer> table_{SlotTable<Answer>::Fill::sparse};  // written under the lock

  mutable Mutex mutex_;
  TopicIndex<Answer> dependents_ ABSL_GUARDED_BY(mutex_);
  AnswerShare homeless_ ABSL_GUARDED_BY(mutex_);  // those that needed no rows, such as a join on a null
  Garbage garbage_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace attune::detail
