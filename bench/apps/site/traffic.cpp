// The site's visitors, whose requests are mixed as those of Lobsters are.
#include <cmath>
#include <random>

#include "bench/apps/site/site.hpp"
#include "site_model/common.hpp"

namespace attune::bench::apps::links {
namespace {

class Traffic {
 public:
  Traffic(Scale scale, int process)
      : users_(scale.of(user_count)), stories_(scale.of(story_count)), random_(static_cast<unsigned>(process) + 1) {}

  // Every page once.
  std::vector<Request> warming_reads() const {
    std::vector<Request> reads{{Kind::top_stories}, {Kind::newest_stories}, {Kind::newest_comments}};
    for (int story = 1; story <= stories_; ++story) {
      reads.push_back({.kind = Kind::story, .story = story});
    }
    for (int user = 1; user <= users_; ++user) {
      reads.push_back({.kind = Kind::user, .user = user});
    }
    return reads;
  }

  Request next() {
    return {.kind = static_cast<Kind>(kinds_(random_)),
            .story = stories_ + 1 - popular_rank(stories_),
            .user = popular_rank(users_),
            .tag = std::uniform_int_distribution(1, tag_count - 1)(random_)};
  }

  static Request read_of(int subject) {
    const int key = subject / subject_kinds;
    switch (static_cast<Subject>(subject % subject_kinds)) {
      case Subject::karma:
        return {.kind = Kind::user, .user = key};
      case Subject::newest_comment:
        return {Kind::newest_comments};
      case Subject::newest_story:
        return {Kind::newest_stories};
      default:
        return {.kind = Kind::story, .story = key};
    }
  }

 private:
  // From 1, about as Zipf's law has it.
  int popular_rank(int count) {
    return static_cast<int>(std::pow(count + 1, std::uniform_real_distribution()(random_)));
  }

  int users_;
  int stories_;
  std::mt19937 random_;
  std::discrete_distribution<int> kinds_{56, 30, 7, 5, 1, 1.1, 0.4, 0.1};  // in the order of Kind
};

void work(const Assignment& assignment) {
  Worker<Traffic>(assignment, uses_attune(assignment.way) ? open_with_attune : open_with_sql).obey_orders();
}

}  // namespace

const Application application{.name = "site",
                              .class_list = "apps/site/model/SiteClassList.xml",
                              .model = site::model,
                              .add_rows = add_rows,
                              .work = work,
                              .measured_requests = 100'000,
                              .times_libpq = 20,
                              .times_redis = 5};

}  // namespace attune::bench::apps::links
