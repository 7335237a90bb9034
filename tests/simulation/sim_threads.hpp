// The threads of simulated applications. They are real ones, so that the code under test can block as it always does,
// but only one thread runs at any time: the simulation's own, or the one that it has just resumed.
#pragma once

#include <semaphore.h>

#include <functional>
#include <thread>

namespace attune::test {

class SimThread {
 public:
  SimThread();
  SimThread(const SimThread&) = delete;
  SimThread& operator=(const SimThread&) = delete;
  ~SimThread();

  static SimThread& current() { return *running; }

  bool is_idle() const { return !job_; }
  // These two return once the job has ended or parked.
  void start(std::function<void()> job);
  void resume();

  void park();  // for the job itself

 private:
  void run();

  static inline SimThread* running = nullptr;
  std::function<void()> job_;
  sem_t resumed_{};
  sem_t stopped_{};
  std::thread thread_;
};

// Threads are kept from run to run, since starting one takes longer than most jobs.
SimThread& idle_thread();

}  // namespace attune::test
