#include "core/engine/answer_draft.hpp"

#include <utility>

#include "core/code/decode.hpp"
#include "core/relationship/fetch.hpp"

namespace attune::detail {
namespace {

// Entries that hold the same rows may be evicted first, so an answer pays for its rows, unless a full cache has them.
std::size_t bytes_of_rows(const Topology& topology, const Rows& rows) {
  constexpr std::size_t list_and_owner = 2 * sizeof(Rows);
  std::size_t size = 0;
  for_each_list(rows, [&](const RowList& list) {
    size += list_and_owner + list.size() * sizeof(Row);
    if (!list.empty() && topology.settings().classes[list[0].class_index()].options.cache != CacheType::full) {
      size += bytes_of(topology.model(), list);
    }
  });
  return size;
}

std::size_t bytes_of_tuples(const std::vector<Tuple>& tuples) {
  std::size_t size = 0;
  for (const Tuple& tuple : tuples) {
    size += 2 * sizeof(Tuple);
    for (const Value& value : tuple) {
      size += sizeof(Value) + bytes_outside(value);
    }
  }
  return size;
}

}  // namespace

AnswerDraft::~AnswerDraft() {
  if (answer_) {
    answers_.discard(std::move(answer_));
  }
}

void AnswerDraft::depend(ClassCache& cache, const Request& request, const JoinedTables& joined) {
  if (is_spoiled()) {
    return;
  }
  if (cache.placement().mapped().source || !joined.tables.empty()) {
    rests_on_routes_ = true;
  }
  const MissCause cause = cache.add_dependent(*answer_, request, joined);
  follows_change_ = cause == MissCause::changed;
  if (cause == MissCause::uncached) {
    spoil();
  }
}

void AnswerDraft::depend_on_sources(const Router& router) {
  if (const std::atomic<std::uint64_t>* version = router.sources_version()) {
    answers_.depend(*answer_, {version, version->load()});
  } else {
    spoil();
  }
}

void AnswerDraft::publish(const Topology& topology, Wanted wanted, CodeView code, const Outcome& outcome) {
  if (is_spoiled() || !names_only_own_relationships(topology.model(), code)) {
    return;
  }
  if (rests_on_routes_ && routes_.is_following()) {
    answers_.depend(*answer_, {&routes_.doubts(), doubts_at_start_});
  }
  answer_->wanted = wanted;
  answer_->code.assign(code.begin(), code.end());
  answer_->outcome = outcome;
  answer_->bytes = outcome.tuples ? bytes_of_tuples(outcome.tuples->tuples) : bytes_of_rows(topology, outcome.rows);
  ClassCache* home = answer_->home;
  answers_.publish(std::move(answer_));
  if (home != nullptr) {
    home->make_room_for_answers();
  }
}

}  // namespace attune::detail
