// Queries of up to three conditions that are drawn at random, to find the slowest. Each read builds its query anew.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <random>

#include "bench/shapes/shop.hpp"
#include "bench/world.hpp"

namespace attune::bench {
namespace {

using Books = QueryOf<shop::Book>;
using BookTest = Condition<shop::Book>;
using Finder = shop::BookFinder;

template <class Function>
struct Choice {
  const char* name;
  Function* apply;
};

// The first condition of a shape is one of the first two, which keep its result small.
constexpr std::size_t narrow_conditions = 2;
const std::array<Choice<BookTest(int)>, 14> book_conditions{{
    {"author =", [](int id) -> BookTest { return Finder::author_id == id; }},
    {"id in", [](int id) -> BookTest { return Finder::id.in({id, id + 7, id + 90}); }},
    {"genre =", [](int /*id*/) -> BookTest { return Finder::genre == "crime"; }},
    {"title <>", [](int /*id*/) -> BookTest { return Finder::title != "a title of some thirty letters"; }},
    {"price >", [](int id) -> BookTest { return Finder::price > id % 40 + 0.5; }},
    {"pages between", [](int id) -> BookTest { return Finder::pages.between(100, 200 + id % 100); }},
    {"in print", [](int /*id*/) -> BookTest { return Finder::in_print == true; }},
    {"added <", [](int /*id*/) -> BookTest { return Finder::added < mid_january; }},
    {"title starts", [](int /*id*/) -> BookTest { return Finder::title.starts_with("title 1"); }},
    {"lower(genre) =", [](int /*id*/) -> BookTest { return Finder::genre.lower() == "history"; }},
    {"price * 2 < pages", [](int /*id*/) -> BookTest { return Finder::price * 2 < Finder::pages; }},
    {"year(added) =", [](int /*id*/) -> BookTest { return Finder::added.year() == 2020; }},
    {"any tag", [](int /*id*/) -> BookTest { return Finder::tags.any(shop::TagFinder::id < 500); }},
    {"author's id >", [](int /*id*/) -> BookTest { return Finder::author[shop::AuthorFinder::id] > 3; }},
}};

const std::array<Choice<Books(const Books&)>, 6> arrangements{{
    {"as they come", [](const Books& books) { return books; }},
    {"by price", [](const Books& books) { return books.order_by(Finder::price); }},
    {"by two", [](const Books& books) { return books.order_by(Finder::genre, Finder::added.desc()); }},
    {"top five", [](const Books& books) { return books.order_by(Finder::pages.desc()).limit(5); }},
    {"a page", [](const Books& books) { return books.order_by(Finder::title.lower()).limit(3).offset(2); }},
    {"limited", [](const Books& books) { return books.limit(4); }},
}};

// Only the first of the arrangements suits an aggregate.
constexpr std::size_t first_aggregate = 4;
const std::array<Choice<bool(const Books&)>, 6> endings{{
    {"list", [](const Books& books) { return books.list().empty(); }},
    {"first", [](const Books& books) { return books.first().has_value(); }},
    {"count", [](const Books& books) { return books.count() > 0; }},
    {"exists", [](const Books& books) { return books.exists(); }},
    {"max", [](const Books& books) { return books.select(Finder::added.max()).one().has_value(); }},
    {"count and average",
     [](const Books& books) { return std::get<0>(books.select(count(), Finder::price.average()).one()) > 0; }},
}};

class RandomShape {
 public:
  explicit RandomShape(std::mt19937& random)
      : condition_count_(1 + random() % 3),
        conditions_{random() % narrow_conditions, random() % book_conditions.size(), random() % book_conditions.size()},
        uses_or_(random() % 2 == 0),
        ending_(random() % endings.size()),
        arrangement_(ending_ >= first_aggregate ? 0 : random() % arrangements.size()) {}

  bool read(Database& db, int id) const {
    return endings[ending_].apply(arrangements[arrangement_].apply(db.query<shop::Book>().where(condition(id))));
  }

  std::string text() const {
    std::string text;
    for (std::size_t at = 0; at < condition_count_; ++at) {
      text += fmt::format("{}, ", book_conditions[conditions_[at]].name);
    }
    return fmt::format("{}{}, {}", text, arrangements[arrangement_].name, endings[ending_].name);
  }

 private:
  BookTest condition(int id) const {
    const auto part = [&](std::size_t at) { return book_conditions[conditions_[at]].apply(id); };
    if (condition_count_ < 3) {
      return condition_count_ == 1 ? part(0) : part(0) && part(1);
    }
    return uses_or_ ? part(0) && (part(1) || part(2)) : part(0) && part(1) && part(2);
  }

  std::size_t condition_count_;
  std::array<std::size_t, 3> conditions_;
  bool uses_or_;
  std::size_t ending_;
  std::size_t arrangement_;
};

// The best of several passes, since the slowest of many shapes would otherwise be the one that was interrupted.
double nanoseconds_for(const RandomShape& shape, Database& db, const std::vector<int>& keys) {
  constexpr int passes = 20;
  const auto pass = [&] {
    const auto began = Clock::now();
    for (const int id : keys) {
      benchmark::DoNotOptimize(shape.read(db, id));
    }
    return seconds_of(Clock::now() - began) * 1e9 / static_cast<double>(keys.size());
  };
  double best = pass();
  pass();  // a join is kept once the cache has come to follow its tables
  const std::uint64_t reads = db.stats().database_reads;
  for (int done = 0; done < passes; ++done) {
    best = std::min(best, pass());
  }
  require(db.stats().database_reads - reads <= keys.size(), "the cache did not answer");
  return best;
}

void time_random_shapes(benchmark::UserCounters& counters, Database& db) {
  constexpr int shape_count = 300;
  const std::vector<int> keys = scattered(200, author_count);
  std::mt19937 random(std::random_device{}());
  std::vector<std::pair<double, std::string>> times;
  for (int drawn = 0; drawn < shape_count; ++drawn) {
    const RandomShape shape(random);
    times.emplace_back(nanoseconds_for(shape, db, keys), shape.text());
  }
  std::ranges::sort(times);
  counters["median"] = times[times.size() / 2].first;
  counters["slowest"] = times.back().first;
  fmt::print(stderr, "the slowest shape, at {:.0f} ns: {}\n", times.back().first, times.back().second);
}

}  // namespace

void declare_random_shapes(const std::shared_ptr<Shop>& shop, CacheType cache, std::vector<Line>& lines) {
  const std::string name = name_of(cache) + "/random";
  declare_counting(name, [=](auto& counters) { time_random_shapes(counters, shop->database(cache)); });
  lines.push_back({name_of(cache) + ": 300 random queries, the median", name + ":median", "map", Measure::time, 25});
  lines.push_back({name_of(cache) + ": 300 random queries, the slowest", name + ":slowest", "map", Measure::time, 25});
}

}  // namespace attune::bench
