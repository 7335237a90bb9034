// How far a sink has been told of a log, by direct reads and by a server's stream. It does no I/O.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/coherence/change_sink.hpp"
#include "core/coherence/direct_reader.hpp"

namespace attune::detail {

class LogPosition {
 public:
  explicit LogPosition(ChangeSink& sink) : sink_(sink) {}

  bool watch(const std::vector<TableName>& tables);  // true if any is new
  std::vector<TableName> tables() const { return {watched_.begin(), watched_.end()}; }
  const std::optional<LogCursor>& cursor() const { return cursor_; }
  const std::string& vantage() const { return vantage_; }

  ReadRequest begin_read();
  void finish_read(const Reading& reading);
  void forget_log();

  void receive(const FeedBatch& batch);
  void end_stream();

  // The stream is of this database, and nothing lies between the cursor and its start.
  bool joined() const { return stream_ && stream_->link == Link::joined; }
  // It never will be: the server reads a copy of the database, or the database lost its past meanwhile.
  bool diverged() const { return stream_ && stream_->link == Link::diverged; }
  // The sink reflects the stream's last batch, for every watched table. Only then can that batch carry a lease.
  bool in_step() const { return joined() && same_tables_; }

 private:
  enum class Link { unchecked, being_checked, joined, diverged };

  // Every change between `start` and `end` has been applied, whether or not the stream is joined. So one direct read
  // that covers `start` is enough to join it, however many batches arrive during that read.
  struct Stream {
    LogCursor start;
    LogCursor end;
    Fingerprints fingerprints;
    Link link = Link::unchecked;
  };

  void drop_for_finished(const LogCursor& cursor);
  void compare_tables();
  void follow_stream();

  ChangeSink& sink_;
  std::set<TableName> watched_;
  std::optional<LogCursor> cursor_;
  Fingerprints inspected_;               // as they were when each table was last reset in the sink
  std::string vantage_;                  // from which that was
  std::vector<std::uint64_t> prepared_;  // transactions whose entries a crash or a fail-over may have taken
  std::optional<Stream> stream_;
  bool same_tables_ = false;
};

}  // namespace attune::detail
