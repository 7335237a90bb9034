// Answers selections from the databases, on pooled connections and past the cache. Threads may share it.
#pragma once

#include <atomic>
#include <cstdint>

#include "core/drivers/call_limits.hpp"
#include "core/drivers/session_variable.hpp"
#include "core/query/reader.hpp"
#include "core/query/select.hpp"

namespace attune::detail {

class DirectSelector final : public Reader {
 public:
  explicit DirectSelector(Topology& topology) : topology_(topology) {}

  Topology& topology() override { return topology_; }
  bool is_thread_safe() const override { return true; }
  RowList select(const Placement& placement, const Selection& selection) override {
    return RowList(select_rows(*connection(placement), placement, selection));
  }
  // A caller that holds one connection must not wait for a second, or enough such callers would wait for each other.
  ConnectionHandle connection(const Placement& placement) override {
    ConnectionSource& database = placement.database();
    ConnectionHandle connection = CallLimits::holds_connection() ? database.try_acquire() : database.acquire();
    if (!connection) {
      throw WouldWait();
    }
    count_read();
    return with_session_variable(std::move(connection), BoundCall::binding(), database.statement_timeout());
  }

  void count_read() { reads_.fetch_add(1, std::memory_order_relaxed); }
  std::uint64_t reads() const { return reads_.load(); }

 private:
  Topology& topology_;
  std::atomic<std::uint64_t> reads_{0};
};

}  // namespace attune::detail
