// A site's requests, of which 1.5% write, through a full cache and a partial one.
#include <cmath>
#include <random>

#include "bench/churn/forum.hpp"
#include "bench/parts.hpp"

namespace attune::bench {
namespace {

class Visitors {
 public:
  explicit Visitors(Database& db) : db_(db) {}

  std::size_t request() {
    using forum::Remark, forum::RemarkFinder, forum::Story, forum::StoryFinder;
    const auto kind = random_() % 1000;
    if (kind < 15) {
      vote(popular_story());
      return 1;
    }
    if (kind < 315) {
      return db_.query<Story>().order_by(StoryFinder::score.desc()).limit(25).fetch(StoryFinder::author).list().size();
    }
    if (kind < 385) {
      return db_.query<Story>().where(StoryFinder::author_id == popular_story() % member_count).count();
    }
    if (kind < 435) {
      return db_.query<Remark>().order_by(RemarkFinder::id.desc()).limit(20).fetch(RemarkFinder::author).list().size();
    }
    const int story = popular_story();
    return db_.get<Story>(story).title().size() +
           db_.query<Remark>().where(RemarkFinder::story_id == story).fetch(RemarkFinder::author).list().size();
  }

 private:
  // The newest are read most, about as Zipf's law has it.
  int popular_story() {
    return story_count - static_cast<int>(std::pow(remarked_stories, std::uniform_real_distribution()(random_)));
  }
  void vote(int story) {
    db_.transact([&](Transaction& tx) {
      auto edited = tx.edit<forum::Story>(story);
      edited.set_score(edited.score() + 1);
    });
  }

  Database& db_;
  std::mt19937 random_{1};
};

}  // namespace

void declare_request_mix(const World& world, std::vector<Line>& lines) {
  constexpr int requests = 50'000;
  const Forum full{&world, CacheType::full};
  const Forum partial{&world, CacheType::partial};
  for (const Forum& forum : {full, partial}) {
    declare(forum.benchmark_name("mix"), [=](benchmark::State& state) {
      Database db = forum.open_database();
      Visitors visitors(db);
      for (int warming = 0; warming < requests; ++warming) {
        benchmark::DoNotOptimize(visitors.request());
      }
      for ([[maybe_unused]] auto step : state) {
        benchmark::DoNotOptimize(visitors.request());
      }
      world.raw()->run("UPDATE story SET score = id * 10 WHERE score <> id * 10");
    })->Iterations(requests);
  }
  lines.push_back({full.line_name("a site's requests with 1.5% writes, against a partial cache"),
                   full.benchmark_name("mix"), partial.benchmark_name("mix"), Measure::time, noise_tolerance});
}

}  // namespace attune::bench
