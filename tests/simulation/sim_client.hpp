// An application with a real Database, which reads and commits through the public API. It judges each read.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "attune/database.hpp"
#include "tests/simulation/sim_pool.hpp"

namespace attune::test {

class SimClient final : public SimApplication {
 public:
  SimClient(Stage& stage, std::string name);
  ~SimClient() override { end_threads(); }

  void read();
  void commit();
  void use_late_table() { uses_late_table_ = true; }
  void stop_following() { pool_->follower().stop(); }
  void crash();
  void misdirect_pool(Time duration) { pool_->misdirect(duration); }
  bool relayed() const { return pool_->follower().relayed(); }

 private:
  void work() override { pool_->follower().work(); }
  Settings settings();
  SimQuery any_query();
  void read(const SimQuery& query);
  void write_any_row(Transaction& transaction);
  bool is_fresh(const SimAnswer& answer, std::size_t oldest_state, std::span<const std::size_t> own_commits,
                bool log_has_gap) const;
  bool is_earlier_answer_with_own_commits(const SimAnswer& answer, std::size_t oldest_state,
                                          std::span<const std::size_t> own_commits) const;

  std::shared_ptr<SimPool> pool_;
  Database db_;
  bool uses_late_table_ = false;
  std::vector<std::size_t> own_commits_;  // the states that they made
};

}  // namespace attune::test
