#include "core/coherence/direct_reader.hpp"

#include <algorithm>

#include "attune/error.hpp"

namespace attune::detail {

std::vector<TableName> tables_to_inspect(const ReadRequest& request, const LogBatch& batch) {
  std::vector<TableName> tables;
  for (const auto& [table, fingerprint] : batch.fingerprints) {
    const auto known = request.inspected.find(table);
    if (batch.lost || known == request.inspected.end() || known->second != fingerprint) {
      tables.push_back(table);
    }
  }
  return tables;
}

std::chrono::milliseconds log_read_timeout(unsigned failures) {
  return std::chrono::seconds(5U << std::min(failures, 3U));
}

Reading DirectReader::read(const ReadRequest& request) {
  if (connection_) {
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

Reading DirectReader::read_connected(const ReadRequest& request) {
  Reading reading;
  if (!log_seen_) {
    reading.settings = read_capture_settings(*connection_);
  }
  if (mode_ == Mode::local) {
    for (const TableName& table : request.tables) {
      reading.batch.fingerprints[table] = {};
    }
  } else if (log_seen_ || reading.settings) {
    log_seen_ = true;
    reading.batch = tail_.read(*connection_, request.from, request.tables);
    reading.settings = reading.batch.settings;
  }
  if (const auto tables = tables_to_inspect(request, reading.batch); !tables.empty()) {
    reading.states = inspect_tables(*connection_, tables);
  }
  return reading;
}

}  // namespace attune::detail
