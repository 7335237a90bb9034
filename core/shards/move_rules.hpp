// The rules of a move. They do no I/O: they say what to do next, and are told how that went. One thread uses a machine
// at a time. Each step can be taken again, and the two records say where to go on after a mover has died.
#pragma once

#include <optional>

#include "core/topology/move_book.hpp"

namespace attune::detail {

enum class MoveStep {
  record_origin,
  guard,               // from here on, the origin logs the keys that change
  record_destination,  // and wait until no reader takes the copy for rows of its own
  copy,
  catch_up,
  compare,
  switch_over,  // hold writers up, copy and compare the rest, and record the switch
  settle,       // a lease later
  clean_up,
  clear_destination,
  release_origin,
  end,
};

class MoveMachine {
 public:
  enum class Goal { move, move_and_clean_up, roll_back };
  enum class Result {
    done,
    gave_way,  // the switch would have held writers up for too long
    differs,
    refused,  // by a database, and for good. After any other failure, start again with a new machine
  };

  MoveMachine(std::optional<MoveState> origin, std::optional<MoveState> destination, Goal goal);

  MoveStep next() const { return step_; }
  void took(Result result);
  bool has_moved() const { return has_moved_; }

 private:
  MoveStep after(MoveStep step) const;

  Goal goal_;
  MoveStep step_ = MoveStep::record_origin;
  bool has_moved_ = false;
  bool is_filled_ = false;
  bool is_compared_ = false;
  int copies_left_ = 1;  // after a difference
  int switches_left_ = 60;
};

}  // namespace attune::detail
