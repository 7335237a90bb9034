// The rules of moves and of following them, on a clock of the test's own and in an order that a seed chooses.
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <random>

#include "attune/error.hpp"
#include "attune/shard_router.hpp"
#include "core/shards/move_rules.hpp"
#include "core/topology/routes.hpp"

namespace attune::test {
namespace {

using detail::MoveMachine;
using detail::MoveRecord;
using detail::MoveState;
using detail::MoveStep;
using detail::Routes;

// One source goes round three databases. Its rows are one counter.
class MoveWorld {
 public:
  MoveWorld(unsigned seed, bool writers_wait) : random_(seed), writers_wait_(writers_wait) {
    for (const char* name : {"a", "b", "c"}) {
      databases_.push_back(pools_.pool(std::string("postgresql://127.0.0.1/") + name));  // which is never connected to
    }
    for (Routes& process : processes_) {
      process.follow(
          {.read_book = [this](ConnectionSource& database) { return detail::MoveBook(place_of(database).records); },
           .databases = [this] { return databases_; },
           .now = [this] { return now_; },
           .lease = lease});
    }
    places_[0].counter = 0;
  }

  // False at the first read that is stale, or of rows that are not there.
  bool run() {
    for (int step = 0; step < 600; ++step) {
      now_ += std::chrono::milliseconds(random_() % 100);
      const unsigned party = random_() % 4;
      if (party >= processes_.size()) {
        move();
      } else if (!use(processes_[party])) {
        return false;
      }
    }
    return true;
  }
  int moves() const { return moves_; }

 private:
  static constexpr std::chrono::milliseconds lease{1000};
  struct Place {
    std::vector<MoveRecord> records;
    std::optional<int> counter;
    bool is_fenced = false;
  };

  bool one_in(unsigned chances) { return random_() % chances == 0; }
  Place& place_of(const ConnectionSource& database) {
    return places_[static_cast<std::size_t>(
        std::ranges::find(databases_, &database, &std::shared_ptr<ConnectionSource>::get) - databases_.begin())];
  }

  bool use(Routes& process) {
    const Route route = process.resolve({databases_.front()}, "m");
    Place& place = place_of(*route.database);
    if (place.counter != written_) {
      return false;
    }
    if (one_in(3) && place.is_fenced) {
      process.doubt(*route.database);
    } else if (one_in(2) && !place.is_fenced && (!writers_wait_ || now_ >= process.writable_from(route, "m"))) {
      place.counter = ++written_;
    }
    return true;
  }

  std::optional<MoveState> state_at(const Place& place) const {
    const auto found = std::ranges::find(place.records, id_, &MoveRecord::id);
    return found != place.records.end() ? std::optional(found->state) : std::nullopt;
  }
  void record(Place& place, MoveState state) const {
    if (!state_at(place)) {
      place.records.push_back({.id = id_, .source = "m"});
    }
    place.records.back().state = state;
  }

  void move() {
    Place& from = places_[home_];
    Place& to = places_[(home_ + 1) % places_.size()];
    if (state_at(from) == MoveState::abandoned || state_at(from) == MoveState::cleaned) {
      home_ = state_at(from) == MoveState::cleaned ? (home_ + 1) % places_.size() : home_;
      moves_ += state_at(from) == MoveState::cleaned ? 1 : 0;
      id_ += "+";
      mover_.reset();
    } else if (!mover_ || mover_->next() == MoveStep::end || one_in(25)) {  // the last one has died
      mover_.emplace(state_at(from), state_at(to),
                     one_in(8) ? MoveMachine::Goal::roll_back : MoveMachine::Goal::move_and_clean_up);
      waits_until_ = now_ + 2 * lease;
    } else if (mover_->next() != MoveStep::settle || now_ >= waits_until_) {
      const bool can_fail = mover_->next() >= MoveStep::copy && mover_->next() <= MoveStep::switch_over;
      const auto result =
          can_fail && one_in(10) ? static_cast<MoveMachine::Result>(2 + random_() % 2) : MoveMachine::Result::done;
      if (result == MoveMachine::Result::done) {
        take(mover_->next(), from, to);
      }
      mover_->took(result);
      waits_until_ = now_ + 2 * lease;
    }
  }

  void take(MoveStep step, Place& from, Place& to) const {
    if (step == MoveStep::record_origin || step == MoveStep::release_origin) {
      record(from, step == MoveStep::record_origin ? MoveState::leaving : MoveState::abandoned);
    } else if (step == MoveStep::record_destination) {
      record(to, MoveState::arriving);
    } else if (step == MoveStep::copy) {
      to.counter = from.counter;
      record(to, MoveState::filled);
    } else if (step == MoveStep::switch_over) {
      to.counter = to.counter ? from.counter : std::nullopt;
      to.is_fenced = false;
      from.is_fenced = true;
      record(from, MoveState::switched);
    } else if (step == MoveStep::settle) {
      record(to, MoveState::arrived);
      record(from, MoveState::left);
    } else if (step == MoveStep::clean_up) {
      from.counter.reset();
      record(from, MoveState::cleaned);
    } else if (step == MoveStep::clear_destination && state_at(to)) {
      to.counter.reset();
      record(to, MoveState::abandoned);
    }
  }

  std::minstd_rand random_;
  bool writers_wait_;
  Pools pools_;
  detail::Databases databases_;
  std::array<Place, 3> places_;
  std::array<Routes, 2> processes_;
  Routes::Time now_ = Routes::Time(std::chrono::hours(1));
  std::optional<MoveMachine> mover_;
  Routes::Time waits_until_;
  std::string id_ = "move";
  std::size_t home_ = 0;
  int written_ = 0;
  int moves_ = 0;
};

TEST(SimulatedMoves, NoReadIsStaleInAnyRunButSomeAreIfWritersDoNotWait) {
  int moves = 0;
  int stale_without_wait = 0;
  for (unsigned seed = 1; seed <= 150; ++seed) {
    MoveWorld world(seed * 7919, true);
    ASSERT_TRUE(world.run()) << "seed " << seed;
    moves += world.moves();
    stale_without_wait += MoveWorld(seed * 7919, false).run() ? 0 : 1;
  }
  EXPECT_GT(moves, 450);
  EXPECT_GT(stale_without_wait, 0);
}

}  // namespace
}  // namespace attune::test
