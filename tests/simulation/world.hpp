// Simulated time, chance and processes. Everything runs on one thread, and follows from the seed.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <random>
#include <string>

#include "core/coherence/timing.hpp"

namespace attune::test {

using Time = std::int64_t;  // true time in microseconds, which no simulated process can read

inline constexpr Time millisecond = 1000;
inline constexpr Time lease_time = 1000 * millisecond;
inline constexpr std::chrono::milliseconds simulated_lease(lease_time / millisecond);
inline constexpr std::chrono::milliseconds clock_tick(4);  // of the coarse clock that hits read

class World {
 public:
  World(std::uint64_t seed, bool traced) : random_(seed), traced_(traced) {}

  Time now() const { return now_; }
  void after(Time delay, std::function<void()> event) { events_.emplace(now_ + delay, std::move(event)); }
  void run_until(Time end);

  std::int64_t below(std::int64_t limit) { return static_cast<std::int64_t>(random_() % limit); }
  bool one_in(std::int64_t count) { return below(count) == 0; }
  // Of a message or a query: mostly short, and now and then a good part of a lease.
  Time delay() { return calm || !one_in(30) ? 50 + below(3 * millisecond) : below(lease_time / 2); }

  bool traced() const { return traced_; }
  void note(const std::string& who, const std::string& what);
  const std::string& trace() const { return trace_; }

  bool calm = false;

 private:
  Time now_ = 0;
  std::multimap<Time, std::function<void()>> events_;
  std::mt19937_64 random_;
  bool traced_;
  std::string trace_;
};

// Has a clock of its own, which starts anywhere and runs up to 1% fast or slow.
class SimProcess {
 public:
  SimProcess(World& world, std::string name);
  SimProcess(const SimProcess&) = delete;
  SimProcess& operator=(const SimProcess&) = delete;
  virtual ~SimProcess() = default;

  World& world() const { return world_; }
  const std::string& name() const { return name_; }
  detail::Instant clock() const;

  // An event waits while the process is frozen, and is lost if it has crashed.
  void after(Time delay, std::function<void()> event);
  void at(detail::Instant when, std::function<void()> event);
  void wake_at(detail::Instant when);  // calls `work`, unless an earlier call is pending
  void note(const std::string& what) { world_.note(name_, what); }

  bool alive = true;
  Time frozen_until = 0;
  Time cut_from_peers_until = 0;
  Time cut_from_database_until = 0;

 protected:
  virtual void work() = 0;

 private:
  World& world_;
  std::string name_;
  Time clock_start_;
  std::int64_t nanoseconds_per_microsecond_;
  detail::Instant waking_at_ = detail::never;
};

}  // namespace attune::test
