// What it costs a cache to apply a change that concerns none of its results.
#include "bench/shapes/shop.hpp"
#include "bench/world.hpp"
#include "core/engine/engine.hpp"

namespace attune::bench {
namespace {

// Every third key lies between two of the ranges.
void time_changes_among_ranges(benchmark::State& state, Shop& shop, int ranges) {
  using shop::Book;
  Database db = shop.open_database({.cache_bytes = std::size_t{1} << 30U});
  const auto read_ranges = [&] {
    for (int range = 0; range < ranges; ++range) {
      benchmark::DoNotOptimize(
          db.query<Book>().where(shop::BookFinder::id.between(3 * range + 1, 3 * range + 2)).list());
    }
  };
  read_ranges();
  std::vector<Book> changed;
  changed.reserve(hot_count);
  for (int number = 0; number < hot_count; ++number) {
    changed.push_back(db.get<Book>(3 * number));
  }
  const std::uint64_t reads = db.stats().database_reads;
  const detail::Placement& books = db.engine().topology().place(db.model().named("Book"), {});
  cycle_through(state, scattered(hot_count, hot_count), [&](int number) {
    db.engine().forget(books, changed[static_cast<std::size_t>(number)].row());
    return number;
  });
  read_ranges();
  require(db.stats().database_reads - reads <= static_cast<std::uint64_t>(ranges) / 100, "the ranges were dropped");
}

}  // namespace

void declare_changes(const std::shared_ptr<Shop>& shop, std::vector<Line>& lines) {
  constexpr int changes = 100'000;
  declare("change/few", [=](benchmark::State& state) {
    time_changes_among_ranges(state, *shop, 100);
  })->Iterations(changes);
  declare("change/many", [=](benchmark::State& state) {
    time_changes_among_ranges(state, *shop, 100'000);
  })->Iterations(changes);
  lines.push_back(
      {"applying a change among 100,000 cached ranges, against 100", "change/many", "change/few", Measure::time, 3});
}

}  // namespace attune::bench
