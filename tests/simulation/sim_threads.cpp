#include "tests/simulation/sim_threads.hpp"

#include <algorithm>
#include <deque>
#include <utility>

namespace attune::test {
namespace {

void wait_for(sem_t& semaphore) {
  while (sem_wait(&semaphore) != 0) {
  }
}

}  // namespace

SimThread::SimThread() {
  sem_init(&resumed_, 0, 0);
  sem_init(&stopped_, 0, 0);
  thread_ = std::thread([this] { run(); });
}

SimThread::~SimThread() {
  sem_post(&resumed_);
  thread_.join();
  sem_destroy(&resumed_);
  sem_destroy(&stopped_);
}

void SimThread::run() {
  for (wait_for(resumed_); job_; wait_for(resumed_)) {
    job_();
    job_ = nullptr;
    sem_post(&stopped_);
  }
}

void SimThread::start(std::function<void()> job) {
  job_ = std::move(job);
  resume();
}

void SimThread::resume() {
  running = this;
  sem_post(&resumed_);
  wait_for(stopped_);
  running = nullptr;
}

void SimThread::park() {
  sem_post(&stopped_);
  wait_for(resumed_);
}

SimThread& idle_thread() {
  static std::deque<SimThread> threads;
  const auto idle = std::ranges::find_if(threads, &SimThread::is_idle);
  return idle != threads.end() ? *idle : threads.emplace_back();
}

}  // namespace attune::test
