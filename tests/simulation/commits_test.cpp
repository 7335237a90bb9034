// The rules of commits across databases, with every step in an order that a seed chooses, and with faults at any.
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <random>

#include "core/shards/commit_rules.hpp"

namespace attune::test {
namespace {

using detail::CommitMachine;
using detail::Decision;
using detail::RecoveryMachine;
using detail::StepResult;

class CommitWorld {
 public:
  enum class Part { open, prepared, committed, rolled_back };

  CommitWorld(unsigned seed, bool records_rollbacks) : random_(seed), records_rollbacks_(records_rollbacks) {}

  // A party that is passed over is frozen.
  void run() {
    for (int step = 0; step < 60; ++step) {
      const unsigned party = random_() % 8;
      if (party < 4 && !is_writer_dead_ && writer_.next().action != CommitMachine::Action::end) {
        write();
      } else if (party == 4 || party == 5) {
        recover(recoverers_[party - 4], one_in(10));
      } else if (party == 6) {
        forget();
      }
      is_writer_dead_ = is_writer_dead_ || one_in(40);
    }
    for (int step = 0; step < 100; ++step) {
      recover(recoverers_[0], false);
    }
  }

  bool is_whole() const {
    const bool has_ended = writer_.next().action == CommitMachine::Action::end;
    const bool is_told_right = !has_ended || fate() == CommitMachine::Fate::in_doubt ||
                               (fate() != CommitMachine::Fate::rolled_back) == has_decider_committed_;
    return is_told_right && std::ranges::all_of(parts_, [&](Part part) {
             return part != Part::prepared && (part == Part::committed) == has_decider_committed_;
           });
  }
  CommitMachine::Fate fate() const { return writer_.fate(); }

 private:
  struct Recoverer {
    std::optional<RecoveryMachine> machine;
    std::size_t part = 0;
  };

  bool one_in(unsigned chances) { return random_() % chances == 0; }
  void finish(std::size_t part, bool commits) {
    parts_[part] = parts_[part] != Part::prepared ? parts_[part] : (commits ? Part::committed : Part::rolled_back);
  }

  // A request may be lost, or only its answer.
  void write() {
    const auto [action, part] = writer_.next();
    const bool is_lost = one_in(8);
    bool happens = !is_lost || one_in(2);
    if (action == CommitMachine::Action::decide) {
      happens = has_decider_committed_ = happens && !decision_;
      decision_ = happens ? Decision::committed : decision_;
    } else if (happens && action == CommitMachine::Action::prepare) {
      parts_[part] = Part::prepared;
    } else if (happens) {
      finish(part, action == CommitMachine::Action::commit);
    }
    writer_.took(is_lost ? StepResult::unknown : (happens ? StepResult::done : StepResult::failed));
  }

  void recover(Recoverer& recoverer, bool dies) {
    using Action = RecoveryMachine::Action;
    if (!recoverer.machine || recoverer.machine->next() == Action::end || dies) {
      recoverer.part = (recoverer.part + 1) % parts_.size();
      recoverer.machine = parts_[recoverer.part] == Part::prepared ? std::optional(RecoveryMachine()) : std::nullopt;
      return;
    }
    const Action action = recoverer.machine->next();
    if (action == Action::record_rollback_if_undecided) {
      decision_ = decision_ || !records_rollbacks_ ? decision_ : Decision::rolled_back;
    } else if (action != Action::read_decision) {
      finish(recoverer.part, action == Action::commit);
    }
    recoverer.machine->took(records_rollbacks_ ? decision_ : decision_.value_or(Decision::rolled_back));
  }

  void forget() {
    const bool has_prepared = std::ranges::count(parts_, Part::prepared) != 0;
    if (decision_ && may_forget(*decision_, one_in(3) ? std::nullopt : std::optional(has_prepared))) {
      decision_.reset();
    }
  }

  std::minstd_rand random_;
  bool records_rollbacks_;
  std::vector<Part> parts_{3, Part::open};
  CommitMachine writer_{3};
  std::array<Recoverer, 2> recoverers_;
  std::optional<Decision> decision_;
  bool has_decider_committed_ = false;
  bool is_writer_dead_ = false;
};

TEST(SimulatedCommits, AreWholeInEveryRunButNotIfRecoveryRecordsNothing) {
  std::map<CommitMachine::Fate, int> fates;
  int broken_without_record = 0;
  for (unsigned seed = 1; seed <= 10'000; ++seed) {
    CommitWorld world(seed * 7919, true);
    world.run();
    ASSERT_TRUE(world.is_whole()) << "seed " << seed;
    ++fates[world.fate()];
    CommitWorld careless(seed * 7919, false);
    careless.run();
    broken_without_record += careless.is_whole() ? 0 : 1;
  }
  EXPECT_EQ(fates.size(), 4U);
  EXPECT_GT(broken_without_record, 0);
}

}  // namespace
}  // namespace attune::test
