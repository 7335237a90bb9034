#include "core/cache/slot_table.hpp"

#include <gtest/gtest.h>

#include <random>
#include <set>
#include <thread>

namespace attune::detail {
namespace {

// A poor hash on purpose, so that searches pass over other items and erased cells.
std::uint64_t crowded_hash(const std::int64_t* number) { return static_cast<std::uint64_t>(*number % 37); }

class Numbers {
 public:
  ~Numbers() {
    table_.for_each([](const Slot& slot) { delete slot.item<std::int64_t>(); });
  }

  Slot find(std::int64_t number) const {
    return table_.find(crowded_hash(&number), [&](const Slot& slot) { return *slot.item<std::int64_t>() == number; });
  }
  void toggle(std::int64_t number) {
    if (const Slot slot = find(number)) {
      table_.erase(slot);
      garbage_.add(slot.item<std::int64_t>(), sizeof number);
    } else {
      table_.insert(
          crowded_hash(&number), new std::int64_t(number), 0,
          [](const std::int64_t* item) { return crowded_hash(item); }, garbage_);
    }
  }
  void collect() { garbage_.collect(); }
  std::size_t size() const { return table_.size(); }

 private:
  SlotTable<std::int64_t> table_;
  Garbage garbage_;
};

TEST(SlotTable, AgreesWithASetUnderRandomChanges) {
  Numbers numbers;
  std::set<std::int64_t> model;
  std::mt19937 random(1);
  for (int step = 0; step < 5000; ++step) {
    const auto number = static_cast<std::int64_t>(random() % 300);
    ASSERT_EQ(static_cast<bool>(numbers.find(number)), model.contains(number));
    numbers.toggle(number);
    if (model.erase(number) == 0) {
      model.insert(number);
    }
    ASSERT_EQ(numbers.size(), model.size());
  }
}

TEST(SlotTable, ReadersAlwaysFindWhatStaysWhileTheRestChanges) {
  Numbers numbers;
  for (std::int64_t staying = 0; staying < 20; ++staying) {
    numbers.toggle(staying);
  }
  const auto read = [&](const std::stop_token& stop) {
    for (std::int64_t i = 0; !stop.stop_requested(); ++i) {
      const ReadGuard guard;
      const Slot slot = numbers.find(i % 200);
      ASSERT_TRUE(slot || i % 200 >= 20);
      if (slot) {
        slot.touch();
        ASSERT_EQ(*slot.item<std::int64_t>(), i % 200);
      }
    }
  };
  const std::jthread first(read);
  const std::jthread second(read);
  std::mt19937 random(2);
  for (int step = 0; step < 20'000; ++step) {
    numbers.toggle(20 + static_cast<std::int64_t>(random() % 180));
    if (step % 100 == 0) {
      numbers.collect();
    }
  }
}

TEST(Garbage, WaitsOnlyForReadersFromBefore) {
  const auto set_flag = [](const void* flag) { *static_cast<bool*>(const_cast<void*>(flag)) = true; };
  bool freed = false;
  Garbage garbage;
  {
    const ReadGuard outer;
    garbage.add(&freed, 1, set_flag);
    garbage.collect();
    {
      const ReadGuard nested;
    }
    garbage.collect();
    EXPECT_FALSE(freed);
  }
  const ReadGuard later;
  garbage.collect();
  EXPECT_TRUE(freed);
}

}  // namespace
}  // namespace attune::detail
