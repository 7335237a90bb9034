// A process whose threads can block on simulated time.
#pragma once

#include <functional>
#include <vector>

#include "attune/function_ref.hpp"
#include "tests/simulation/network.hpp"
#include "tests/simulation/sim_database.hpp"
#include "tests/simulation/sim_threads.hpp"
#include "tests/simulation/simulation.hpp"

namespace attune::test {

// What the clients of a run share.
struct Stage {
  RunSettings settings;
  World& world;
  SimDatabase& database;
  RunResult& result;
  std::function<Wire&(SimProcess& client, std::size_t server)> connect;
  std::size_t last_returned_commit = 0;  // the state that it made
};

class SimApplication : public SimProcess {
 public:
  SimApplication(Stage& stage, std::string name) : SimProcess(stage.world, std::move(name)), stage_(stage) {}

  Stage& stage() const { return stage_; }

  void spawn(std::function<void()> job);  // on a thread of its own, soon
  // For those threads.
  void sleep(Time duration);
  void wait(FunctionRef<bool()> is_over);

  void wake_waiters();  // after anything that may have ended a wait
  bool is_ending() const { return ending_; }

 protected:
  // Lets every thread run to its end, without any more simulated time.
  void end_threads();

 private:
  struct Waiter {
    SimThread* thread;
    FunctionRef<bool()> is_over;
  };

  void run(const std::function<void()>& step);
  void park();

  Stage& stage_;
  std::vector<SimThread*> parked_;
  std::vector<Waiter> waiters_;
  bool ending_ = false;
};

}  // namespace attune::test
