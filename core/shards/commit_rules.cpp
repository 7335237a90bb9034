#include "core/shards/commit_rules.hpp"

namespace attune::detail {

void CommitMachine::go_through_parts(Action action, std::size_t from) {
  step_ = from < parts_ ? Step{action, from} : Step{action == Action::prepare ? Action::decide : Action::end};
}

void CommitMachine::took(StepResult result) {
  if (step_.action == Action::prepare && result != StepResult::done) {
    parts_ = step_.part + 1;  // whose answer may only have been lost
    go_through_parts(Action::roll_back, 0);
  } else if (step_.action == Action::decide && result == StepResult::unknown) {
    fate_ = Fate::in_doubt;
    step_ = {};
  } else if (step_.action == Action::decide) {
    fate_ = result == StepResult::done ? Fate::committed : Fate::rolled_back;
    go_through_parts(result == StepResult::done ? Action::commit : Action::roll_back, 0);
  } else {
    fate_ = step_.action == Action::commit && result != StepResult::done ? Fate::committed_in_part : fate_;
    go_through_parts(step_.action, step_.part + 1);
  }
}

void RecoveryMachine::took(std::optional<Decision> read) {
  if (action_ == Action::record_rollback_if_undecided) {
    action_ = Action::read_decision;
  } else if (action_ == Action::read_decision && read) {
    action_ = read == Decision::committed ? Action::commit : Action::roll_back;
  } else {
    action_ = Action::end;  // a decision that has been forgotten has no part left
  }
}

// A rollback is kept for good, since its writer may thaw at any time.
bool may_forget(Decision decision, std::optional<bool> has_prepared_part) {
  return decision == Decision::committed && !has_prepared_part.value_or(true);
}

}  // namespace attune::detail
