// The rules of a commit across databases, and of recovering one. They do no I/O: each says what to do next, and is told
// how that went. One thread uses a machine at a time.
//
// All the databases but one prepare their parts. That one, the decider, commits its own work together with a record of
// the decision. Recovery writes the opposite record under the same key, so only one of the two can ever be there.
#pragma once

#include <cstddef>
#include <optional>

namespace attune::detail {

enum class Decision { committed, rolled_back };
enum class StepResult { done, failed, unknown };

class CommitMachine {
 public:
  enum class Action { prepare, decide, commit, roll_back, end };
  struct Step {
    Action action = Action::end;
    std::size_t part = 0;
  };
  enum class Fate { committed, committed_in_part, rolled_back, in_doubt };  // recovery does the rest of each

  explicit CommitMachine(std::size_t parts) : parts_(parts) {}  // at least one, besides the decider's

  Step next() const { return step_; }
  void took(StepResult result);
  Fate fate() const { return fate_; }

 private:
  void go_through_parts(Action action, std::size_t from);

  std::size_t parts_;
  Step step_{Action::prepare};
  Fate fate_ = Fate::rolled_back;
};

// For one prepared part that has waited too long. After a failure, start again with a new one.
class RecoveryMachine {
 public:
  enum class Action { record_rollback_if_undecided, read_decision, commit, roll_back, end };

  Action next() const { return action_; }
  void took(std::optional<Decision> read = std::nullopt);

 private:
  Action action_ = Action::record_rollback_if_undecided;
};

// `has_prepared_part` has to be from after the decision was read, and nothing unless every part's database answered.
bool may_forget(Decision decision, std::optional<bool> has_prepared_part);

}  // namespace attune::detail
