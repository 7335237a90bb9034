#include "tests/simulation/sim_application.hpp"

#include <utility>

#include "core/coherence/clock.hpp"

namespace attune::test {
namespace {

std::chrono::nanoseconds time_for_hits;

int simulated_clock(clockid_t /*clock*/, timespec* time) noexcept {
  *time = {time_for_hits / std::chrono::seconds(1), (time_for_hits % std::chrono::seconds(1)).count()};
  return 0;
}

}  // namespace

// No simulated time passes while a thread runs.
void SimApplication::run(const std::function<void()>& step) {
  const std::chrono::nanoseconds now = clock().time_since_epoch();
  time_for_hits = stage_.settings.sabotage == Sabotage::no_lease_check
                      ? detail::long_ago.time_since_epoch() + clock_tick
                      : now - now % clock_tick;
  const detail::ClockFunction real_clock = detail::clock_function.exchange(&simulated_clock);
  step();
  detail::clock_function = real_clock;
  wake_waiters();
}

void SimApplication::spawn(std::function<void()> job) {
  after(0, [this, job = std::move(job)] { run([&] { idle_thread().start(job); }); });
}

void SimApplication::park() {
  SimThread& thread = SimThread::current();
  parked_.push_back(&thread);
  thread.park();
  std::erase(parked_, &thread);
}

void SimApplication::sleep(Time duration) {
  if (!ending_) {
    after(duration, [this, &thread = SimThread::current()] { run([&] { thread.resume(); }); });
    park();
  }
}

void SimApplication::wait(FunctionRef<bool()> is_over) {
  while (!ending_ && !is_over()) {
    waiters_.push_back({&SimThread::current(), is_over});
    park();
  }
}

void SimApplication::wake_waiters() {
  std::erase_if(waiters_, [this](const Waiter& waiter) {
    const bool is_over = waiter.is_over();
    if (is_over) {
      after(world().below(millisecond), [this, thread = waiter.thread] { run([&] { thread->resume(); }); });
    }
    return is_over;
  });
}

void SimApplication::end_threads() {
  ending_ = true;
  waiters_.clear();
  while (!parked_.empty()) {
    run([this] { parked_.front()->resume(); });
  }
}

}  // namespace attune::test
