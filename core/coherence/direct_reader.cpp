#include "core/coherence/direct_reader.hpp"

#include <algorithm>
#include <utility>

#include "attune/error.hpp"
#include "core/drivers/drivers.hpp"
#include "core/drivers/statement_log.hpp"
#include "core/drivers/vantage.hpp"

namespace attune::detail {

std::vector<TableName> tables_to_inspect(const ReadRequest& request, const Reading& reading) {
  const bool all = reading.batch.lost || reading.vantage != request.vantage;
  std::vector<TableName> tables;
  for (const auto& [table, fingerprint] : reading.batch.fingerprints) {
    const auto known = request.inspected.find(table);
    if (all || known == request.inspected.end() || known->second != fingerprint) {
      tables.push_back(table);
    }
  }
  return tables;
}

std::chrono::milliseconds log_read_timeout(unsigned failures) {
  return std::chrono::seconds(5U << std::min(failures, 3U));
}

Reading DirectReader::read(const ReadRequest& request) {
  const Polling polling;
  if (connection_ && !request.reconnect) {
    try {
      return read_connected(request);
    } catch (const Error&) {
      // The connection may have gone stale, or the log may have been removed. A new one tells which.
      connection_.reset();
    }
  }
  try {
    log_seen_ = false;
    tail_ = {};
    connection_ = database_->open_dedicated(log_read_timeout(failures_));
    Reading reading = read_connected(request);
    failures_ = 0;
    return reading;
  } catch (...) {
    ++failures_;
    connection_.reset();
    throw;
  }
}

// A pooler keeps to one session of the server only for the length of a transaction.
Reading DirectReader::read_connected(const ReadRequest& request) {
  const bool pooled = behind_pooler(*connection_);
  if (pooled) {
    connection_->begin(
        {.isolation = Isolation::read_committed, .read_only = true, .timeout = log_read_timeout(failures_)});
  }
  Reading reading = read_in_one_session(request);
  if (pooled) {
    connection_->rollback();
  }
  skips_backlog_ = false;
  renew_pool_if_outdated(request, reading);
  return reading;
}

Reading DirectReader::read_in_one_session(const ReadRequest& request) {
  Reading reading{.vantage = vantage_of(*connection_)};
  if (std::exchange(vantage_, reading.vantage) != reading.vantage) {
    tail_ = {};
  }
  if (!log_seen_) {
    reading.settings = read_capture_settings(*connection_);
  }
  if (mode_ == Mode::local) {
    for (const TableName& table : request.tables) {
      reading.batch.fingerprints[table] = {};
    }
  } else if (log_seen_ || reading.settings) {
    log_seen_ = true;
    reading.batch = read_entries(request);
    reading.settings = reading.batch.settings;
  }
  if (const auto tables = tables_to_inspect(request, reading); !tables.empty()) {
    reading.states = inspect_tables(*connection_, tables);
  }
  return reading;
}

// A log of format 1 sets no limit to a backlog, so there the time-out is the limit.
LogBatch DirectReader::read_entries(const ReadRequest& request) {
  const auto began = std::chrono::steady_clock::now();
  try {
    return tail_.read(*connection_, skips_backlog_ ? std::nullopt : request.from, request.tables);
  } catch (const Unavailable&) {
    skips_backlog_ = skips_backlog_ || std::chrono::steady_clock::now() - began >= log_read_timeout(0) / 2;
    throw;
  }
}

// The open connections may have the old vantage. On PostgreSQL they also keep prepared statements: a `real` parameter
// goes on rounding after its column has been widened, and a plan keeps its table when another comes to hide that, and
// its policies after a change to the role.
void DirectReader::renew_pool_if_outdated(const ReadRequest& request, const Reading& reading) {
  bool outdated = !request.vantage.empty() && request.vantage != reading.vantage;
  for (const TableState& state : reading.states) {
    TableState& before = inspected_.try_emplace(state.table, state).first->second;
    const bool plans_differ = !state.column_types.starts_with(before.column_types) ||
                              state.hides_rows != before.hides_rows || state.resolved != before.resolved;
    outdated = outdated || (plans_differ && database_->dialect() == Dialect::postgres);
    before = state;
  }
  if (outdated) {
    database_->renew();
  }
}

}  // namespace attune::detail
