// What a follower and a notification server say to each other about one database. Plain values.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/capture/change_log.hpp"

namespace attune::detail {

using Fingerprints = std::map<TableName, std::string>;

// Starts the stream of batches, or starts it again with other tables.
struct Subscribe {
  std::string database_id;
  std::string epoch;  // tells a database from its copies
  std::vector<TableName> tables;
};

struct AskLease {
  std::uint64_t id = 0;
};

struct Nudge {};

struct AskBarrier {
  std::uint64_t id = 0;
};

// The sender serves nothing that the batches up to this round made stale.
struct Acknowledge {
  std::uint64_t round = 0;
};

// The sender has stopped serving, and will take no more leases on this connection.
struct Release {};

using FeedRequest = std::variant<Subscribe, AskLease, Nudge, AskBarrier, Acknowledge, Release>;

struct FeedBatch {
  std::uint64_t round = 0;        // counts the server's reads of the log
  std::optional<LogCursor> from;  // without it a new stream starts at `to`
  LogCursor to;
  bool drop_everything = false;  // the follower was too slow, and batches were left out
  CaptureSettings settings;
  std::vector<Change> changes;
  Fingerprints fingerprints;        // all at the start of a stream, and then those that changed
  std::uint64_t lease = 0;          // the AskLease that arrived before this read began, or 0
  std::uint64_t configuration = 0;  // as in LogBatch
};

struct BarrierPassed {
  std::uint64_t id = 0;  // and all before it
};

using FeedReply = std::variant<FeedBatch, BarrierPassed>;

}  // namespace attune::detail
