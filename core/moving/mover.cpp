#include "core/moving/mover.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <thread>
#include <utility>

#include "attune/uuid.hpp"
#include "core/capture/change_log.hpp"
#include "core/catalog/cells.hpp"
#include "core/coherence/timing.hpp"
#include "core/drivers/drivers.hpp"
#include "core/moving/guards.hpp"
#include "core/moving/in_transaction.hpp"
#include "core/moving/table_clone.hpp"
#include "core/schema/init_plan.hpp"
#include "core/shards/move_records.hpp"
#include "core/topology/names.hpp"

namespace attune::detail {
namespace {

using Side = RowCopier::Side;

std::unique_ptr<Connection> connect_for_moving(ConnectionSource& database) {
  if (database.dialect() != Dialect::postgres) {
    throw Invalid(database.name() + ": a move needs PostgreSQL at both ends");
  }
  std::unique_ptr<Connection> connection = database.open_dedicated({});
  if (behind_pooler(*connection)) {
    throw Invalid(database.name() + ": a move needs a session of its own, which a pooler does not give");
  }
  prepare_for_copying(*connection);
  return connection;
}

// The session of a mover that was just killed may take a moment to end.
void lock_for_moving(Connection& connection, const ConnectionSource& database) {
  for (int tries = 0; !try_lock_for_moving(connection); ++tries) {
    if (tries == 60) {
      throw Conflict(database.name() + ": another move is running there, or both ends are this one database");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }
}

// It ends the switch's transaction, and nothing else.
struct NotSwitched {
  MoveMachine::Result result;
};

}  // namespace

Mover::Mover(Topology& topology, MoveUnit unit)
    : topology_(topology),
      unit_(std::move(unit)),
      origin_(connect_for_moving(*unit_.from.database)),
      destination_(connect_for_moving(*unit_.to.database)) {
  if (topology.settings().mode == Mode::local || !read_capture_settings(*origin_)) {
    throw Invalid(unit_.from.database->name() +
                  ": processes follow a move through the change log, which mode local lacks and `attune init` makes");
  }
}

MovePreview Mover::preview() {
  tables_ = plan_moved_tables(topology_, unit_, *origin_, *destination_);
  clone_tables_sql(*origin_, *destination_, tables_);
  MovePreview preview{.left_behind = left_behind()};
  for (const MovedTable& table : tables_) {
    preview.tables.push_back({table.from, copier().count(Side::origin, table), !table.is_at_destination});
  }
  if (resume(MoveMachine::Goal::move).next() == MoveStep::record_origin) {
    require_room();
  }
  return preview;
}

// A source that has gone from the origin, but not to this destination, has come back since.
MoveMachine Mover::resume(MoveMachine::Goal goal) {
  const MoveBook old_book = read_move_book(*origin_);
  const MoveBook new_book = read_move_book(*destination_);
  const MoveRecord* origin = old_book.latest(unit_.from.schema, unit_.source);
  const MoveRecord* destination = origin != nullptr ? new_book.with_id(origin->id) : nullptr;
  if (origin == nullptr || (origin->state != MoveState::leaving && !origin->is_gone())) {
    id_ = Uuid::version4().to_string();
    return {std::nullopt, std::nullopt, goal};
  }
  if (destination == nullptr && (origin->is_gone() || origin->peer_hint != hint_of(*unit_.to.database))) {
    throw Conflict("another move of it has begun meanwhile, or is unfinished: run that again, or with --roll-back");
  }
  id_ = origin->id;
  return {origin->state, destination != nullptr ? std::optional(destination->state) : std::nullopt, goal};
}

bool Mover::run(MoveMachine::Goal goal, const std::function<void(const MoveProgress&)>& report) {
  report_ = report;
  lock_for_moving(*origin_, *unit_.from.database);
  lock_for_moving(*destination_, *unit_.to.database);
  MoveMachine machine = resume(goal);
  const bool only_undoes = goal == MoveMachine::Goal::roll_back;
  tables_ = plan_moved_tables(topology_, unit_, *origin_, *destination_,
                              only_undoes || machine.has_moved() ? Likeness::any : Likeness::required);
  Result last_trouble = Result::done;
  while (machine.next() != MoveStep::end) {
    const MoveStep step = machine.next();
    report_({step});
    const Result result = take(step);
    if (result == Result::refused && (step > MoveStep::switch_over || step == MoveStep::record_origin)) {
      throw Invalid(trouble_);
    }
    last_trouble = result == Result::done ? last_trouble : result;
    machine.took(result);
  }
  if (!machine.has_moved() && !only_undoes) {
    throw Invalid("the move was rolled back" +
                  (last_trouble == Result::done ? ", as its last run had begun to do; run it again" : ": " + trouble_));
  }
  return machine.has_moved();
}

// Only a database's refusal rolls a move back. If one is out of reach, the next run finds out how far this one came.
Mover::Result Mover::take(MoveStep step) {
  try {
    switch (step) {
      case MoveStep::record_origin:
        record_origin();
        break;
      case MoveStep::guard:
        update_guards(*origin_, unit_.from.schema, tables_, &MovedTable::from, patience());
        break;
      case MoveStep::record_destination:
        record_destination();
        break;
      case MoveStep::copy:
        copy();
        break;
      case MoveStep::catch_up:
        return catch_up();
      case MoveStep::compare:
        return compare();
      case MoveStep::switch_over:
        return switch_over();
      case MoveStep::settle:
        settle();
        break;
      case MoveStep::clean_up:
        outwait_leases();  // for the last reads of the old rows
        copier().remove_all(Side::origin);
        set_state(*origin_, MoveState::cleaned);
        break;
      case MoveStep::clear_destination:
        clear_destination();
        break;
      default:
        release_origin();
    }
    return Result::done;
  } catch (const Invalid& error) {
    trouble_ = error.what();
  } catch (const Conflict& conflict) {
    if (conflict.retryable()) {
      throw;
    }
    trouble_ = conflict.what();
  }
  return Result::refused;
}

void Mover::require_room() {
  const MoveBook old_book = read_move_book(*origin_);
  const MoveBook new_book = read_move_book(*destination_);
  const auto is_unfinished = [](const MoveRecord* record) {
    return record != nullptr && record->state != MoveState::cleaned && record->state != MoveState::arrived;
  };
  const MoveRecord* whole = new_book.latest(unit_.to.schema, std::nullopt);
  const bool is_crossed = unit_.source
                              ? is_unfinished(old_book.latest(unit_.from.schema, std::nullopt)) ||
                                    (whole != nullptr && whole->state != MoveState::arrived)
                              : std::ranges::any_of(old_book.latest_of_each_source(unit_.from.schema), is_unfinished);
  if (is_crossed || is_unfinished(new_book.latest(unit_.to.schema, unit_.source))) {
    throw Invalid(
        "an earlier move is in the way: finish it and run it with --clean-up, and move no source into a shard that has "
        "left");
  }
  for (const MovedTable& table : tables_) {
    if (table.is_at_destination && copier().count(Side::destination, table) != 0) {
      throw Invalid(fmt::format("{} at the destination has rows {}already", to_text(table.to),
                                unit_.source ? "of this source " : ""));
    }
  }
  require_no_drafts();
}

void Mover::require_no_drafts() {
  if (!read_catalog(*origin_, std::array{TableName{"", "attune_draft_keys"}}, CatalogDetail::without_waiting)
           .front()
           .exists()) {
    return;
  }
  for (const MovedTable& table : tables_) {
    origin_->query({"SELECT draft FROM attune_draft_keys WHERE table_name = $1 AND coalesce(object_key::jsonb ->> 0 = "
                    "$2, true) LIMIT 1",
                    {Value(table.draft_name), unit_.source ? Value(*unit_.source) : Value()}},
                   [&](const ResultRow& row) {
                     throw Invalid(fmt::format("the draft \"{}\" holds rows of {}; commit or discard it first",
                                               text_cell(row, 0), to_text(table.from)));
                   });
  }
}

void Mover::record_origin() {
  require_room();
  if (const std::vector<std::string> missing = clone_tables_sql(*origin_, *destination_, tables_); !missing.empty()) {
    destination_->execute_script(absl::StrJoin(missing, ";"));
    tables_ = plan_moved_tables(topology_, unit_, *origin_, *destination_);
  }
  init_contents(contents_at(topology_, unit_, unit_.to), topology_.settings(), {});
  create_move_tables(*destination_);
  create_move_tables(*origin_);
  in_transaction(*origin_, {}, [&] {
    add_move_record(*origin_, {id_, unit_.from.schema, unit_.source, MoveState::leaving, unit_.to.schema,
                               hint_of(*unit_.to.database)});
  });
}

MoveRecord Mover::arrival() const {
  return {id_, unit_.to.schema, unit_.source, MoveState::arriving, unit_.from.schema, hint_of(*unit_.from.database)};
}

void Mover::record_destination() {
  if (read_move_book(*destination_).with_id(id_) == nullptr) {
    in_transaction(*destination_, {}, [&] { add_move_record(*destination_, arrival()); });
  }
  outwait_leases();
  outwait_leases();  // for the reads that began at the end of the first
}

void Mover::copy() {
  set_state(*destination_, MoveState::arriving);
  copier().remove_all(Side::destination);
  copier().advance_sequences();
  in_transaction(*origin_, {Isolation::repeatable_read}, [&] {
    MoveProgress progress{MoveStep::copy};
    for (const MovedTable& table : tables_) {
      progress.total += copier().count(Side::origin, table);
    }
    origin_->execute({"DELETE FROM attune_shards.changes WHERE move = $1", {Value(id_)}});
    copier().copy_all([&](std::uint64_t rows) {
      progress.rows += rows;
      report_(progress);
    });
  });
  set_state(*destination_, MoveState::filled);
}

// Until a round is short enough to be made while writers wait, or the rounds no longer shrink.
Mover::Result Mover::catch_up() {
  for (std::uint64_t before = UINT64_MAX;;) {
    const Instant began = std::chrono::steady_clock::now();
    std::optional<std::uint64_t> keys;
    in_transaction(*origin_, {Isolation::repeatable_read}, [&] { keys = copier().copy_changes(id_); });
    if (!keys) {
      trouble_ = "the destination does not keep rows as it is given them";
      return Result::differs;
    }
    if (std::chrono::steady_clock::now() - began < patience() / 2 || *keys >= std::exchange(before, *keys)) {
      return Result::done;
    }
  }
}

// After a round, the copy is the origin as that round saw it. So all rows are compared while writers go on.
Mover::Result Mover::compare() {
  const MovedTable* different = nullptr;
  in_transaction(*origin_, {Isolation::repeatable_read}, [&] {
    copier().copy_changes(id_);
    different = copier().first_that_differs();
  });
  if (different != nullptr) {
    trouble_ = fmt::format("the copy of {} differs from its origin", to_text(different->from));
  }
  return different == nullptr ? Result::done : Result::differs;
}

// Writers wait for a lock of this transaction, so they go on by themselves if the mover dies or freezes in it.
Mover::Result Mover::switch_over() {
  const std::chrono::milliseconds lease = topology_.settings().lease;
  trouble_ = "its writers left no pause in which to switch";
  const auto while_writers_wait = [&] {
    const Instant give_way_at = std::chrono::steady_clock::now() + lease * 4 / 5;
    origin_->execute_script(
        fmt::format("SET LOCAL lock_timeout = {}; SET LOCAL idle_in_transaction_session_timeout = {}",
                    patience().count(), lease.count()));
    hold_up_writers(*origin_, id_);
    require_no_drafts();
    require_columns_unchanged(*origin_, tables_);
    const bool are_alike = copier().copy_changes(id_).has_value();
    copier().advance_sequences();
    if (!are_alike || std::chrono::steady_clock::now() > give_way_at) {
      throw NotSwitched{are_alike ? Result::gave_way : Result::differs};  // NOLINT(hicpp-exception-baseclass)
    }
    set_earlier_guards(*destination_, arrival(), false);
    set_move_state(*origin_, id_, MoveState::switched);
  };
  Result result = Result::gave_way;
  try {
    in_transaction(*origin_, {}, while_writers_wait);
    return Result::done;
  } catch (const NotSwitched& not_switched) {
    result = not_switched.result;
  } catch (const Conflict& conflict) {
    if (!conflict.retryable()) {
      throw;
    }
    end_idle_writers(*origin_, id_);
  }
  std::this_thread::sleep_for(lease / 2);
  return result;
}

void Mover::settle() {
  outwait_leases();
  set_state(*destination_, MoveState::arrived);
  set_state(*origin_, MoveState::left);
}

// The destination's record goes first, since a reader who meets it asks the origin.
void Mover::clear_destination() {
  const MoveBook book = read_move_book(*destination_);
  if (const MoveRecord* record = book.with_id(id_); record != nullptr && record->is_coming()) {
    set_earlier_guards(*destination_, arrival(), true);
    set_state(*destination_, MoveState::arriving);
    copier().remove_all(Side::destination);
    set_state(*destination_, MoveState::abandoned);
  }
}

void Mover::release_origin() {
  set_state(*origin_, MoveState::abandoned);
  update_guards(*origin_, unit_.from.schema, tables_, &MovedTable::from, patience());
  origin_->execute({"DELETE FROM attune_shards.changes WHERE move = $1", {Value(id_)}});
}

void Mover::set_state(Connection& connection, MoveState state) const {
  in_transaction(connection, {.timeout = std::chrono::minutes(1)}, [&] {
    // Writers share a lock on the record, so a frozen mover must not keep it.
    connection.execute_script(fmt::format("SET LOCAL idle_in_transaction_session_timeout = {}",
                                          std::max<std::int64_t>(topology_.settings().lease.count(), 1000)));
    set_move_state(connection, id_, state);
  });
}

void Mover::outwait_leases() const { std::this_thread::sleep_for(time_to_outwait(topology_.settings().lease)); }

std::chrono::milliseconds Mover::patience() const { return topology_.settings().lease / 4; }

}  // namespace attune::detail
