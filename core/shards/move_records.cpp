#include "core/shards/move_records.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <string_view>

#include "core/catalog/cells.hpp"
#include "core/drivers/statement_log.hpp"
#include "core/shards/spare_connection.hpp"

namespace attune::detail {
namespace {

constexpr std::array<std::string_view, 8> move_state_names{"leaving",  "switched", "left",    "cleaned",
                                                           "arriving", "filled",   "arrived", "abandoned"};

Value name_of_state(MoveState state) { return std::string(move_state_names.at(static_cast<std::size_t>(state))); }

void tell_feeds(Connection& connection) {
  connection.query({"SELECT attune_capture.log_table('attune_shards.moves'::regclass)::text"}, [](const ResultRow&) {});
}

}  // namespace

MoveBook read_move_book(Connection& connection) {
  const bool has_table = asks_true(connection, "SELECT pg_catalog.to_regclass('attune_shards.moves') IS NOT NULL");
  std::vector<MoveRecord> records;
  const auto take = [&](const ResultRow& row) {
    const auto* state = std::ranges::find(move_state_names, text_cell(row, 4));
    if (number_cell(row, 0) > moves_format || state == move_state_names.end()) {
      throw Invalid(fmt::format(
          "the record of the move {} has format {} and the state '{}', and this program knows only format {}",
          text_cell(row, 1), number_cell(row, 0), text_cell(row, 4), moves_format));
    }
    records.push_back(
        {text_cell(row, 1), text_cell(row, 2), row.get(3).is_null() ? std::nullopt : std::optional(text_cell(row, 3)),
         static_cast<MoveState>(state - move_state_names.begin()), text_cell(row, 5), number_cell(row, 6)});
  };
  if (has_table) {
    connection.query({"SELECT format, id, schema_name, source, state, peer_schema, peer_hint FROM attune_shards.moves "
                      "ORDER BY number"},
                     take);
  }
  return MoveBook(std::move(records));
}

void add_move_record(Connection& connection, const MoveRecord& record) {
  connection.execute(
      {"INSERT INTO attune_shards.moves (format, id, schema_name, source, state, peer_schema, peer_hint, is_guarded) "
       "VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
       {Value(std::int64_t{moves_format}), Value(record.id), Value(record.schema),
        record.source ? Value(*record.source) : Value(), name_of_state(record.state), Value(record.peer_schema),
        Value(record.peer_hint), Value(record.state == MoveState::leaving)}});
  tell_feeds(connection);
}

void set_move_state(Connection& connection, const std::string& id, MoveState state) {
  connection.execute(
      {"UPDATE attune_shards.moves SET state = $2, is_guarded = is_guarded AND $2 <> 'abandoned' WHERE id = $1",
       {Value(id), name_of_state(state)}});
  tell_feeds(connection);
}

void follow_moves(Topology& topology) {
  const auto can_move = [&](const Class& mapped) { return mapped.source && topology.is_routed(mapped); };
  if (topology.settings().mode == Mode::local || std::ranges::none_of(topology.model().classes(), can_move)) {
    return;
  }
  const auto read_book = [](ConnectionSource& database) {
    const Polling polling;
    return read_move_book(*spare_connection(database));
  };
  topology.routes().follow({.read_book = read_book,
                            .databases = [&topology] { return topology.known_databases(); },
                            .lease = topology.settings().lease});
}

}  // namespace attune::detail
