// What a feed drives: one process's cache of one database. No call does I/O or waits for any.
#pragma once

#include <span>

#include "core/capture/change.hpp"
#include "core/coherence/clock.hpp"

namespace attune::detail {

class ChangeSink {
 public:
  virtual ~ChangeSink() = default;

  virtual void apply(std::span<const Change> changes) = 0;
  virtual void drop_everything() = 0;
  // The table is followed from now on, or its fingerprint changed: its entries are dropped and its fills are void.
  // Nothing of a table is cached before the first such call, which must come after a cursor was taken.
  virtual void reset_table(const TableState& state) = 0;
  // Hits are allowed until then, by coarse_now(). Call it after the changes that it vouches for. It may go back.
  virtual void serve_until(Instant deadline) = 0;
};

}  // namespace attune::detail
