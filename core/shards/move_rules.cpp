#include "core/shards/move_rules.hpp"

namespace attune::detail {

MoveMachine::MoveMachine(std::optional<MoveState> origin, std::optional<MoveState> destination, Goal goal)
    : goal_(goal), is_filled_(destination == MoveState::filled) {
  if (!origin) {
    step_ = goal == Goal::roll_back ? MoveStep::end : MoveStep::record_origin;
  } else if (origin == MoveState::leaving) {
    const bool gives_up = goal == Goal::roll_back || destination == MoveState::abandoned;
    step_ = gives_up ? MoveStep::clear_destination : MoveStep::guard;
  } else {
    has_moved_ = true;
    step_ = origin == MoveState::switched ? MoveStep::settle
                                          : after(origin == MoveState::left ? MoveStep::settle : MoveStep::clean_up);
  }
}

MoveStep MoveMachine::after(MoveStep step) const {
  switch (step) {
    case MoveStep::guard:
      return is_filled_ ? MoveStep::catch_up : MoveStep::record_destination;
    case MoveStep::catch_up:
      return is_compared_ ? MoveStep::switch_over : MoveStep::compare;
    case MoveStep::compare:
      return MoveStep::catch_up;
    case MoveStep::settle:
      return goal_ == Goal::move_and_clean_up ? MoveStep::clean_up : MoveStep::end;
    case MoveStep::clean_up:
    case MoveStep::end:
      return MoveStep::end;
    default:
      return static_cast<MoveStep>(static_cast<int>(step) + 1);
  }
}

void MoveMachine::took(Result result) {
  if (result == Result::done) {
    is_compared_ = step_ == MoveStep::compare || (is_compared_ && step_ != MoveStep::copy);
    has_moved_ = has_moved_ || step_ == MoveStep::switch_over;
    step_ = after(step_);
  } else if (result == Result::gave_way && --switches_left_ > 0) {
    step_ = MoveStep::catch_up;
  } else if (result == Result::differs && copies_left_-- > 0) {
    step_ = MoveStep::copy;
  } else {
    step_ =
        step_ > MoveStep::switch_over || step_ == MoveStep::record_origin ? MoveStep::end : MoveStep::clear_destination;
  }
}

}  // namespace attune::detail
