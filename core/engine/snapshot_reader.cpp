#include "core/engine/snapshot_reader.hpp"

#include <absl/cleanup/cleanup.h>

#include <string>
#include <utility>

#include "attune/error.hpp"
#include "core/coherence/scheduler.hpp"
#include "core/topology/names.hpp"
#include "core/topology/watched_tables.hpp"

namespace attune::detail {
namespace {

void require_unlocked(Connection& connection, const Placement& placement) {
  std::string script = "SET LOCAL lock_timeout = '100ms'";
  for (const TableName& table : own_tables(placement)) {
    script += "; SELECT FROM " + quote_table(table) + " LIMIT 0";
  }
  connection.execute_script(script);
}

}  // namespace

bool SnapshotReader::note_position() {
  position_ = directory_.follower_of(cache_.placement()).position();
  return position_.has_value();
}

std::optional<std::vector<Row>> SnapshotReader::read_all(const Selection& selection) {
  std::vector<Row> rows;
  const bool shared = reader_.on_pooled_connection([&](Connection& connection) {
    if (if_locked_ == IfLocked::give_up && connection.dialect() == Dialect::postgres) {
      require_unlocked(connection, cache_.placement());
    }
    // A whole table is not read for nothing.
    if (const FillReader::Sight before = reader_.sight_during(connection, [] {}); before != FillReader::Sight::shared) {
      return before;
    }
    return reader_.sight_during(connection,
                                [&] { rows = select_many_rows(connection, cache_.placement(), selection); });
  });
  return shared ? std::optional(std::move(rows)) : std::nullopt;
}

// Nothing if the log cannot be read here, which the feed will find out and say.
std::optional<LogBatch> SnapshotReader::read_ahead(Connection& connection, LogTail& log) const {
  if (Scheduler* scheduler = Scheduler::of(cache_.placement().database())) {
    return scheduler->read_log(*position_, cache_.tables());
  }
  try {
    return log.read(connection, position_, cache_.tables(), CatalogCheck::skip);
  } catch (const Invalid&) {
    return std::nullopt;
  } catch (const Unavailable&) {
    if (!connection.usable() || has_passed(CallLimits::deadline())) {
      throw;
    }
    return std::nullopt;
  }
}

std::optional<std::vector<Row>> SnapshotReader::read_changed(LogTail& log, Choose choose) {
  const Placement& placement = cache_.placement();
  std::optional<std::vector<Row>> rows;
  const auto read = [&](Connection& connection) {
    const std::optional<LogBatch> ahead = position_ ? read_ahead(connection, log) : LogBatch();
    if (const std::optional<Selection> selection = ahead ? choose(*ahead) : std::nullopt) {
      rows = select_rows(connection, placement, *selection);
    }
  };
  const bool shared = reader_.on_pooled_connection([&](Connection& connection) {
    rows.reset();
    if (position_) {
      connection.begin({.isolation = Isolation::repeatable_read,
                        .read_only = true,
                        .timeout = placement.database().statement_timeout()});
    }
    bool is_sound = false;
    const absl::Cleanup end = [&] {
      connection.rollback();
      if (!is_sound) {
        log = LogTail();  // it remembers what names meant to this connection
      }
    };
    const FillReader::Sight sight = reader_.sight_during(connection, [&] { read(connection); });
    is_sound = sight == FillReader::Sight::shared && rows.has_value();
    return sight;
  });
  return shared ? std::move(rows) : std::nullopt;
}

}  // namespace attune::detail
