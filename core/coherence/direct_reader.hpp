// A follower's own reads of a database, on a connection that it opens when needed. One thread uses it at a time.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "attune/connection_source.hpp"
#include "core/coherence/feed_messages.hpp"

namespace attune::detail {

struct ReadRequest {
  std::optional<LogCursor> from;
  std::vector<TableName> tables;
  Fingerprints inspected;     // the tables that need no inspection while their fingerprints stay so
  bool backs_promise = true;  // a lease or a barrier rests on it, so its fingerprints have to be current
  std::string vantage;        // from which they were inspected
  bool reconnect = false;     // a new connection may have another
};

struct Reading {
  std::optional<CaptureSettings> settings;  // nothing if the database has no log
  LogBatch batch;                           // empty without a log, and in local mode
  std::vector<TableState> states;           // inspected after the batch was read
  std::string vantage;
};

std::vector<TableName> tables_to_inspect(const ReadRequest& request, const Reading& reading);

// Grows with each failure in a row, so that a slow database is read in the end.
std::chrono::milliseconds log_read_timeout(unsigned failures);

class DirectReader {
 public:
  DirectReader(std::shared_ptr<ConnectionSource> database, Mode mode) : database_(std::move(database)), mode_(mode) {}

  Reading read(const ReadRequest& request);
  void disconnect() { connection_.reset(); }

 private:
  Reading read_connected(const ReadRequest& request);
  Reading read_in_one_session(const ReadRequest& request);
  LogBatch read_entries(const ReadRequest& request);
  void renew_pool_if_outdated(const ReadRequest& request, const Reading& reading);

  std::shared_ptr<ConnectionSource> database_;
  Mode mode_;
  std::unique_ptr<Connection> connection_;
  LogTail tail_;
  bool log_seen_ = false;  // on this connection
  unsigned failures_ = 0;
  std::string vantage_;         // of the tail
  bool skips_backlog_ = false;  // because reading it timed out
  std::map<TableName, TableState> inspected_;
};

}  // namespace attune::detail
