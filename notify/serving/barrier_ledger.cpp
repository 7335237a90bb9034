#include "notify/serving/barrier_ledger.hpp"

#include <algorithm>

namespace attune::detail {

void BarrierLedger::hold_until(Instant when) { held_until_ = std::max(held_until_, when); }

void BarrierLedger::add_debt(std::uint64_t round, ClientId holder, Instant lease_end) {
  by_round_.emplace(std::pair(round, holder), lease_end);
  by_holder_.emplace(holder, round);
}

void BarrierLedger::settle(ClientId holder, std::uint64_t up_to_round) {
  auto debt = by_holder_.lower_bound({holder, 0});
  while (debt != by_holder_.end() && debt->first == holder && debt->second <= up_to_round) {
    by_round_.erase({debt->second, holder});
    debt = by_holder_.erase(debt);
  }
}

std::optional<BarrierLedger::Barrier> BarrierLedger::take_passed(Instant now) {
  while (!by_round_.empty() && by_round_.begin()->second <= now) {
    const auto [round, holder] = by_round_.begin()->first;
    settle(holder, round);
  }
  if (barriers_.empty() || now < held_until_) {
    return std::nullopt;
  }
  // Earlier rounds count too: a poll may have picked the commit up before its barrier arrived.
  const Barrier first = barriers_.front();
  if (!by_round_.empty() && by_round_.begin()->first.first <= first.round) {
    return std::nullopt;
  }
  barriers_.pop_front();
  return first;
}

Instant BarrierLedger::next_change() const {
  if (barriers_.empty()) {
    return never;
  }
  const bool in_debt = !by_round_.empty() && by_round_.begin()->first.first <= barriers_.front().round;
  return in_debt ? std::max(held_until_, by_round_.begin()->second) : held_until_;
}

}  // namespace attune::detail
