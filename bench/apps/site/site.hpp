// A link-sharing site: its requests, and what each way shows of their answers.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "bench/apps/worker.hpp"

namespace attune::bench::apps::links {

extern const Application application;

// Keys count from 1.
inline constexpr int user_count = 6'000;
inline constexpr int story_count = 40'000;
inline constexpr int comment_count = 120'000;
inline constexpr int tag_count = 40;

inline constexpr int stories_on_page = 25;
inline constexpr int comments_on_page = 20;

enum class Kind { story, top_stories, user, newest_comments, newest_stories, vote, comment, submit };

struct Request {
  Kind kind = Kind::story;
  int story = 0;
  int user = 0;
  int tag = 0;  // a submission has this one and the next
};

inline constexpr std::string_view new_title = "A story that somebody has only just submitted";
inline constexpr std::string_view new_url = "https://example.org/articles/only-just-submitted";
inline constexpr std::string_view new_body =
    "A comment of about the usual length, which agrees with part of the story, doubts the rest of it, and ends by "
    "recommending another one that was written ten years earlier.";

// A story's hotness is its score plus its place in time, which for a submission is after all the others.
inline int hotness_of_submission(Scale scale) { return scale.of(story_count) + 1; }

// What the checker follows. The last two are of the whole site, and their versions are the highest keys.
enum class Subject { score, comments, karma, newest_comment, newest_story };
inline constexpr int subject_kinds = 5;

inline Version version_of(Subject subject, int key, int number) {
  return {key * subject_kinds + static_cast<int>(subject), number};
}

inline void show_story(Answers& answers, int id, int score, int comments, std::string_view title, std::string_view url,
                       std::string_view author) {
  answers.show(id, score, comments, title, url, author);
  answers.seen.push_back(version_of(Subject::score, id, score));
  answers.seen.push_back(version_of(Subject::comments, id, comments));
}

// Hands each request to the code of one way.
template <class Code>
class Router final : public Handler<Request> {
 public:
  Router(const Assignment& assignment, StatementCount& statements) : code_(assignment, statements) {}

  void serve(const Request& request, Answers& answers) override {
    switch (request.kind) {
      case Kind::story:
        return code_.story_page(request.story, answers);
      case Kind::top_stories:
        return code_.top_stories(answers);
      case Kind::user:
        return code_.user_page(request.user, answers);
      case Kind::newest_comments:
        return code_.newest_comments(answers);
      case Kind::newest_stories:
        return code_.newest_stories(answers);
      case Kind::vote:
        return code_.vote(request, answers);
      case Kind::comment:
        return code_.add_comment(request, answers);
      case Kind::submit:
        return code_.submit(request, answers);
    }
  }

 private:
  Code code_;
};

void add_rows(RawDatabase& raw, Scale scale);
std::unique_ptr<Handler<Request>> open_with_sql(const Assignment& assignment, StatementCount& statements);
std::unique_ptr<Handler<Request>> open_with_attune(const Assignment& assignment, StatementCount& statements);

}  // namespace attune::bench::apps::links
