// Which strict commits may return. It does no I/O.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "core/coherence/timing.hpp"

namespace attune::detail {

using ClientId = std::uint64_t;

class BarrierLedger {
 public:
  struct Barrier {
    std::uint64_t round = 0;  // of a read that began after the barrier arrived
    ClientId writer = 0;
    std::uint64_t id = 0;
  };

  // No barrier passes before then: someone may hold a lease and cannot be told of changes.
  void hold_until(Instant when);
  // The round's changes make the holder stale, until it acknowledges them or its lease ends.
  void add_debt(std::uint64_t round, ClientId holder, Instant lease_end);
  void settle(ClientId holder, std::uint64_t up_to_round);

  void add_barrier(const Barrier& barrier) { barriers_.push_back(barrier); }  // after all of its round's debts
  std::optional<Barrier> take_passed(Instant now);
  Instant next_change() const;  // when one may pass by time alone
  std::size_t waiting() const { return barriers_.size(); }

 private:
  Instant held_until_ = long_ago;
  std::deque<Barrier> barriers_;
  // The same debts in two orders.
  std::map<std::pair<std::uint64_t, ClientId>, Instant> by_round_;
  std::set<std::pair<ClientId, std::uint64_t>> by_holder_;
};

}  // namespace attune::detail
