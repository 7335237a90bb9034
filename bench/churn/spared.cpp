// How many queries 1,000 cached reads cost after someone else's write.
#include <fmt/core.h>

#include <functional>

#include "bench/churn/forum.hpp"

namespace attune::bench {
namespace {

struct SparedReads {
  std::string work;
  std::string name;
  std::string write;
  double most_queries;
  std::function<std::size_t(Database&, int)> read;
};

std::vector<SparedReads> all_spared_reads() {
  using forum::MemberFinder, forum::Story, forum::StoryFinder;
  const std::string one_story = "UPDATE story SET views = views + 1 WHERE id = 15005";
  return {
      {"ranges that a changed row is not in", "ranges", one_story, 0,
       [](Database& db, int i) {
         return db.query<Story>().where(StoryFinder::score.between(i * 100, i * 100 + 99)).list().size();
       }},
      {"ranges that it is in", "altered ranges", one_story, 1,
       [](Database& db, int i) {
         return db.query<Story>().where(StoryFinder::score.between(150'000, 150'050 + i)).list().size();
       }},
      {"joins that two changed rows are not in", "joins",
       one_story + "; UPDATE member SET karma = karma + 1 WHERE id = 5000", 0,
       [](Database& db, int i) {
         const auto by_name = MemberFinder::name == fmt::format("member {}", i);
         return db.query<Story>().where(StoryFinder::author.any(by_name)).list().size();
       }},
      {"keys after a statement on 100,000 other rows", "bulk", "UPDATE story SET views = views + 1 WHERE id % 2 = 1", 5,
       [](Database& db, int i) { return std::size_t{db.find<Story>(i * 200) ? 1U : 0U}; }}};
}

void count_queries(benchmark::UserCounters& counters, const Forum& forum, const SparedReads& reads) {
  Database db = forum.open_database();
  const auto read_all = [&] {
    const std::uint64_t before = db.stats().database_reads;
    for (int i = 0; i < hot_count; ++i) {
      require(reads.read(db, i) != 0, "a read found nothing");
    }
    return db.stats().database_reads - before;
  };
  read_all();
  write_outside(forum, db, reads.write);
  // A full cache's own read of the change may fall on either side of the count.
  if (forum.cache == CacheType::full && reads.name != "bulk") {
    benchmark::DoNotOptimize(db.query<forum::Story>().count() + db.query<forum::Member>().count() +
                             db.query<forum::Remark>().count());
  }
  counters["queries"] = static_cast<double>(read_all());
}

}  // namespace

void declare_spared_reads(const Forum& forum, std::vector<Line>& lines) {
  for (const SparedReads& reads : all_spared_reads()) {
    const std::string name = forum.benchmark_name(reads.name);
    declare_counting(name, [=](auto& counters) { count_queries(counters, forum, reads); });
    lines.push_back({forum.line_name("queries for 1,000 " + reads.work), name + ":queries", "", Measure::count,
                     reads.most_queries});
  }
}

}  // namespace attune::bench
