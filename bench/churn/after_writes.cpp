// How long a read takes just after a commit has altered its result, and one that has never been made.
#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "bench/churn/forum.hpp"

namespace attune::bench {
namespace {

using forum::Story;
using forum::StoryFinder;

constexpr const char* from_story = "SELECT id, author_id, title, score, views FROM story";

// Sets the counter "median", in nanoseconds. The read includes fetching what the write changed.
void declare_after_write(const Forum& forum, const std::string& name, const std::function<void(Database&, int)>& write,
                         const std::function<bool(Database&, int)>& read_rightly) {
  declare_counting(forum.benchmark_name(name), [=](benchmark::UserCounters& counters) {
    constexpr int writes = 100;
    Database db = forum.open_database();
    std::vector<double> times;
    for (int turn = 0; turn <= writes; ++turn) {
      write(db, turn);
      const auto began = Clock::now();
      require(read_rightly(db, turn), "a read was wrong");
      times.push_back(seconds_of(Clock::now() - began) * 1e9);
    }
    count_percentiles(counters, times);
  });
}

std::string declare_raw_query(const Forum& forum, const std::string& name, const std::string& sql,
                              const std::vector<int>& arguments) {
  const std::string full_name = forum.benchmark_name(name + "/raw");
  declare(full_name, [=](benchmark::State& state) { forum.world->raw()->time_query(state, sql, arguments); });
  return full_name;
}

void declare_long_list(const Forum& forum, std::vector<Line>& lines) {
  constexpr int rows = 20'000;
  declare_after_write(
      forum, "list", [](Database& db, int turn) { add_view(db, turn * 97); },
      [](Database& db, int /*turn*/) {
        return db.query<Story>().where(StoryFinder::score < rows * 10).order_by(StoryFinder::score).list().size() ==
               rows;
      });
  const std::string sql = fmt::format("{} WHERE score < $1 ORDER BY score, id", from_story);
  lines.push_back({forum.line_name("a list of 20,000 after one of its rows changes, against its SQL"),
                   forum.benchmark_name("list:median"), declare_raw_query(forum, "list", sql, {rows * 10}),
                   Measure::time, 0.1});
}

void declare_long_history(const Forum& forum, std::vector<Line>& lines) {
  for (const int key : {long_history_key, short_history_key}) {
    declare_after_write(
        forum, fmt::format("history {}", key),
        [key](Database& db, int turn) {
          db.transact([&](Transaction& tx) { tx.edit<forum::Rank>(key).set_place(-turn); });
        },
        [key](Database& db, int turn) { return db.get<forum::Rank>(key).place() == -turn; });
  }
  lines.push_back({forum.line_name("the current of 200,000 versions after a write, against that of 100"),
                   forum.benchmark_name("history 1:median"), forum.benchmark_name("history 2:median"), Measure::time,
                   2});
}

void declare_total(const Forum& forum, std::vector<Line>& lines) {
  declare_after_write(forum, "sum", add_view, [](Database& db, int turn) {
    return db.query<Story>().select(StoryFinder::views.sum()).list().at(0) > turn;
  });
  lines.push_back({forum.line_name("a sum over 200,000 rows after one changes, against its SQL"),
                   forum.benchmark_name("sum:median"),
                   declare_raw_query(forum, "sum", "SELECT sum(views) FROM story WHERE id >= $1", {0})});
}

void declare_new_query(const Forum& forum, const std::string& work, const std::string& sql,
                       const std::function<std::size_t(Database&, int)>& read, std::vector<Line>& lines) {
  constexpr int queries = 20'000;
  std::vector<int> scores = scattered(queries, story_count - 20);
  std::ranges::transform(scores, scores.begin(), [](int story) { return (story + 10) * 10; });
  for (const CacheType cache : {CacheType::full, CacheType::none}) {
    declare(forum.benchmark_name(cache == CacheType::full ? work : work + "/uncached"), [=](benchmark::State& state) {
      Database db = Forum{forum.world, cache}.open_database();
      cycle_through(state, scores, [&](int score) {
        require(read(db, score) == 10, "a read did not give ten rows");
        return score;
      });
    })->Iterations(queries);
  }
  const std::string line = forum.line_name(work + " that was never asked, against ");
  lines.push_back(
      {line + "no cache", forum.benchmark_name(work), forum.benchmark_name(work + "/uncached"), Measure::time, 0.5});
  lines.push_back(
      {line + "its SQL", forum.benchmark_name(work), declare_raw_query(forum, work, sql, scores), Measure::time, 0.5});
}

}  // namespace

void declare_reads_after_writes(const Forum& forum, std::vector<Line>& lines) {
  declare_long_list(forum, lines);
  declare_long_history(forum, lines);
  if (forum.cache == CacheType::full) {
    declare_total(forum, lines);
  }
}

void declare_new_queries(const Forum& forum, std::vector<Line>& lines) {
  declare_new_query(
      forum, "a range of ten", fmt::format("{} WHERE score BETWEEN $1 AND $1 + 99", from_story),
      [](Database& db, int score) {
        return db.query<Story>().where(StoryFinder::score.between(score, score + 99)).list().size();
      },
      lines);
  declare_new_query(
      forum, "a top ten", fmt::format("{} WHERE score <= $1 ORDER BY score DESC, id LIMIT 10", from_story),
      [](Database& db, int score) {
        return db.query<Story>()
            .where(StoryFinder::score <= score)
            .order_by(StoryFinder::score.desc())
            .limit(10)
            .list()
            .size();
      },
      lines);
}

}  // namespace attune::bench
