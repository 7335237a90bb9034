// Takes the steps of one move, on a connection to each of its databases. One thread uses it at a time.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/moving/move_plan.hpp"
#include "core/moving/row_copier.hpp"
#include "core/shards/move_rules.hpp"

namespace attune::detail {

struct MoveProgress {
  MoveStep step = MoveStep::end;
  std::uint64_t rows = 0;  // of the copy; the first report of each step has none
  std::uint64_t total = 0;
};

struct MovePreview {
  struct Table {
    TableName name;
    std::uint64_t rows = 0;
    bool is_created = false;
  };

  std::vector<Table> tables;
  std::vector<TableName> left_behind;
};

class Mover {
 public:
  // Throws Invalid if the move cannot be made, and Conflict if another mover has one of the databases.
  Mover(Topology& topology, MoveUnit unit);

  MovePreview preview();
  std::vector<TableName> left_behind() {
    return tables_left_behind(unit_, tables_, *origin_);
  }  // after either of these
  // False if the move ends rolled back as it was asked to. One that is refused is rolled back, and then throws.
  bool run(MoveMachine::Goal goal, const std::function<void(const MoveProgress&)>& report);

 private:
  using Result = MoveMachine::Result;

  MoveMachine resume(MoveMachine::Goal goal);
  void require_room();
  void require_no_drafts();
  Result take(MoveStep step);
  void record_origin();
  void record_destination();
  void copy();
  Result catch_up();
  Result compare();
  Result switch_over();
  void settle();
  void clear_destination();
  void release_origin();

  RowCopier copier() const { return {*origin_, *destination_, tables_, unit_.source}; }
  MoveRecord arrival() const;
  void set_state(Connection& connection, MoveState state) const;
  void outwait_leases() const;
  std::chrono::milliseconds patience() const;

  Topology& topology_;
  MoveUnit unit_;
  std::unique_ptr<Connection> origin_;
  std::unique_ptr<Connection> destination_;
  std::vector<MovedTable> tables_;
  std::string id_;
  std::string trouble_;  // why the last step was not done
  std::function<void(const MoveProgress&)> report_;
};

}  // namespace attune::detail
