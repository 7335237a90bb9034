// An answer while it is being read. The threads of that one read may share it.
#pragma once

#include <atomic>
#include <memory>

#include "core/cache/answers.hpp"
#include "core/cache/class_cache.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

class AnswerDraft {
 public:
  AnswerDraft(Answers& answers, const Routes& routes)
      : answers_(answers), answer_(std::make_unique<Answer>()), routes_(routes), doubts_at_start_(routes.doubts()) {}
  AnswerDraft(const AnswerDraft&) = delete;
  AnswerDraft& operator=(const AnswerDraft&) = delete;
  ~AnswerDraft();

  // Each comes before the reading that it stands for.
  void depend(ClassCache& cache, const Request& request, const JoinedTables& joined);
  void depend_on_sources(const Router& router);

  void spoil() { spoiled_ = true; }  // something was read whose changes would go unnoticed
  bool is_spoiled() const { return spoiled_ || answer_->ended; }
  bool are_routes_in_doubt() const { return routes_.doubts() != doubts_at_start_; }
  bool follows_change() const { return follows_change_; }  // of what it last came to depend on

  void publish(const Topology& topology, Wanted wanted, CodeView code, const Outcome& outcome);

 private:
  Answers& answers_;
  std::unique_ptr<Answer> answer_;
  const Routes& routes_;
  std::uint64_t doubts_at_start_;
  std::atomic<bool> rests_on_routes_{false};
  std::atomic<bool> spoiled_{false};
  std::atomic<bool> follows_change_{false};
};

}  // namespace attune::detail
