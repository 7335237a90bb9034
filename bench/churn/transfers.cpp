// How many lists and sums show half of a transaction, while someone else moves views between stories.
#include <fmt/core.h>

#include <atomic>
#include <thread>

#include "bench/churn/forum.hpp"

namespace attune::bench {
namespace {

using forum::Story;
using forum::StoryFinder;

constexpr int stories = 100;
constexpr int transfers = 300;

void transfer_outside(const Forum& forum) {
  const auto raw = forum.world->raw();
  for (int turn = 0; turn < transfers; ++turn) {
    raw->run(fmt::format(
        "BEGIN; UPDATE story SET views = views - 1 WHERE id = {}; UPDATE story SET views = views + 1 WHERE id = {}; "
        "COMMIT",
        turn % stories, (turn * 7 + 1) % stories));
  }
}

void count_halves(benchmark::UserCounters& counters, const Forum& forum) {
  Database db = forum.open_database();
  const auto some = db.query<Story>().where(StoryFinder::id < stories);
  const auto listed_total = [&] {
    std::int64_t total = 0;
    for (const Story& story : some.list()) {
      total += story.views();
    }
    return total;
  };
  const std::int64_t total = listed_total();
  std::atomic<bool> is_over = false;
  const std::jthread writer([&] {
    transfer_outside(forum);
    is_over = true;
  });
  int halves = 0;
  while (!is_over) {
    halves += listed_total() == total ? 0 : 1;
    halves += some.select(StoryFinder::views.sum()).list().at(0) == total ? 0 : 1;
  }
  counters["halves"] = halves;
}

}  // namespace

void declare_transfers(const Forum& forum, std::vector<Line>& lines) {
  const std::string name = forum.benchmark_name("transfers");
  declare_counting(name, [=](auto& counters) { count_halves(counters, forum); });
  lines.push_back({forum.line_name("lists and sums that show half of one of 300 transfers"), name + ":halves", "",
                   Measure::count, 0});
}

}  // namespace attune::bench
