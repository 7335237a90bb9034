// The records of moves in a PostgreSQL database. docs/formats.md describes them.
#pragma once

#include <string>

#include "attune/connection.hpp"
#include "core/topology/move_book.hpp"
#include "core/topology/topology.hpp"

namespace attune::detail {

inline constexpr int moves_format = 1;

inline const TableName& moves_table() {
  static const TableName name{"attune_shards", "moves"};
  return name;
}

MoveBook read_move_book(Connection& connection);  // empty without the table; Invalid for a newer format
// Each of these also tells the feeds, so it belongs in a transaction.
void add_move_record(Connection& connection, const MoveRecord& record);
void set_move_state(Connection& connection, const std::string& id, MoveState state);

void follow_moves(Topology& topology);  // unless nothing in it can move

}  // namespace attune::detail
