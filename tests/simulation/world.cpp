#include "tests/simulation/world.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace attune::test {

void World::run_until(Time end) {
  while (!events_.empty() && events_.begin()->first <= end) {
    const auto event = events_.extract(events_.begin());
    now_ = event.key();
    event.mapped()();
  }
  now_ = end;
}

void World::note(const std::string& who, const std::string& what) {
  if (traced_) {
    trace_ += fmt::format("{:9.3f} {}: {}\n", static_cast<double>(now_) / millisecond, who, what);
  }
}

SimProcess::SimProcess(World& world, std::string name)
    : world_(world),
      name_(std::move(name)),
      clock_start_(100 * lease_time + world.below(1000 * lease_time)),
      nanoseconds_per_microsecond_(990 + 10 * world.below(3)) {}

detail::Instant SimProcess::clock() const {
  return detail::Instant(std::chrono::nanoseconds((clock_start_ + world_.now()) * nanoseconds_per_microsecond_));
}

void SimProcess::after(Time delay, std::function<void()> event) {
  world_.after(delay, [this, event = std::move(event)]() mutable {
    if (alive && world_.now() < frozen_until) {
      // Threads wake in any order.
      after(frozen_until - world_.now() + world_.below(millisecond), std::move(event));
    } else if (alive) {
      event();
    }
  });
}

void SimProcess::at(detail::Instant when, std::function<void()> event) {
  after(std::max<Time>(0, (when - clock()).count() / nanoseconds_per_microsecond_ + 1), std::move(event));
}

void SimProcess::wake_at(detail::Instant when) {
  if (when >= waking_at_) {
    return;
  }
  waking_at_ = when;
  at(when, [this, when] {
    if (waking_at_ == when) {
      waking_at_ = detail::never;
      work();
    }
  });
}

}  // namespace attune::test
