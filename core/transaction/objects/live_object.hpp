// The one state that a key has in a transaction.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/temporal/timeline.hpp"

namespace attune::detail {

class UnitOfWork;
struct Storage;

// What a savepoint restores. For a dated class, `stored` and `current` hold the rows whose processing time is open.
struct ObjectState {
  Row key;  // any row with its identity
  Versions stored;
  Versions current;
  std::vector<Row> steps;               // its unwritten states from before each change of a key, index or reference
  Timestamp latest = Timestamp::min();  // the last in or out that others gave it
  std::optional<std::int64_t> next_version;  // which is the same however often the transaction changes it
  std::uint64_t epoch = 0;                   // `stored` is known only while this is the transaction's
  bool listed = false;                       // a look-up of its key finds it
  bool changed = false;                      // by this transaction, written or not
  bool stamped = false;                      // `latest` has been checked against the processing time
  bool purged = false;

  // These last until the next flush.
  bool dirty = false;
  bool awaits_key = false;     // it has left out an identity column, or a part of its key
  bool awaits_values = false;  // its row has stand-ins for what the database will make
  bool assumed_new = false;    // inserted without asking whether the key is taken
  bool replaced = false;       // removed and inserted again
  bool purge_pending = false;
  std::vector<std::size_t> left_out;  // the attributes that its insert leaves to the database
  std::vector<Row> changed_in_place;  // which a later edit may close, with these values
};

struct LiveObject : ObjectState {
  UnitOfWork* work = nullptr;
  const Storage* root = nullptr;
  std::uint64_t saved_for = 0;  // the savepoint that last kept its state
};

// True if it has a stand-in for its key, or for anything else that rows are found by.
bool awaits_watched(const LiveObject& object);

}  // namespace attune::detail
