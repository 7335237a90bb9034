// The site on Attune.
#include "bench/apps/open_attune.hpp"
#include "bench/apps/site/site.hpp"
#include "site_model.hpp"

namespace attune::bench::apps::links {
namespace {

using site::Comment, site::CommentFinder, site::Story, site::StoryFinder, site::Tag, site::User;

List<Story> show_page_of(const QueryOf<Story>& ordered, Answers& answers) {
  auto stories = ordered.limit(stories_on_page).fetch(StoryFinder::author, StoryFinder::tags).list();
  for (const Story& story : stories) {
    show_story(answers, story.id(), story.score(), story.comment_count(), story.title_view(), story.url_view(),
               stories.fetched(story, StoryFinder::author)->name_view());
    for (const Tag& tag : stories.fetched(story, StoryFinder::tags)) {
      answers.show(tag.name_view());
    }
  }
  return stories;
}

class AttuneSite {
 public:
  AttuneSite(const Assignment& assignment, StatementCount& statements)
      : db_(open_attune(assignment, site::model(), statements)), scale_(assignment.scale) {}

  void story_page(int id, Answers& answers) {
    const Story story = db_.get<Story>(id);
    const auto comments = db_.query<Comment>()
                              .where(CommentFinder::story_id == id)
                              .order_by(CommentFinder::score.desc(), CommentFinder::id)
                              .fetch(CommentFinder::author)
                              .list();
    show_story(answers, id, story.score(), static_cast<int>(comments.size()), story.title_view(), story.url_view(),
               story.author(db_)->name_view());
    for (const Comment& comment : comments) {
      answers.show(comment.id(), comment.score(), comment.body_view(),
                   comments.fetched(comment, CommentFinder::author)->name_view());
    }
  }

  void top_stories(Answers& answers) {
    show_page_of(db_.query<Story>().order_by(StoryFinder::hotness.desc(), StoryFinder::id.desc()), answers);
  }

  void newest_stories(Answers& answers) {
    const auto stories = show_page_of(db_.query<Story>().order_by(StoryFinder::id.desc()), answers);
    answers.seen.push_back(version_of(Subject::newest_story, 0, stories.front().id()));
  }

  void user_page(int id, Answers& answers) {
    const User user = db_.get<User>(id);
    const auto stories = db_.query<Story>().where(StoryFinder::author_id == id).count();
    const auto comments = db_.query<Comment>().where(CommentFinder::author_id == id).count();
    answers.show(user.karma(), user.name_view(), static_cast<int>(stories), static_cast<int>(comments));
    answers.seen.push_back(version_of(Subject::karma, id, user.karma()));
  }

  void newest_comments(Answers& answers) {
    const auto comments = db_.query<Comment>()
                              .order_by(CommentFinder::id.desc())
                              .limit(comments_on_page)
                              .fetch(CommentFinder::author, CommentFinder::story)
                              .list();
    for (const Comment& comment : comments) {
      answers.show(comment.id(), comment.score(), comment.body_view(),
                   comments.fetched(comment, CommentFinder::author)->name_view(),
                   comments.fetched(comment, CommentFinder::story)->title_view());
    }
    answers.seen.push_back(version_of(Subject::newest_comment, 0, comments.front().id()));
  }

  void vote(const Request& request, Answers& answers) {
    answers.written = db_.transact([&](Transaction& tx) {
      auto story = tx.edit<Story>(request.story);
      auto author = tx.edit<User>(story.author_id());
      story.increment_score(1).increment_hotness(1);
      author.increment_karma(1);
      tx.insert(site::VoteData{.story_id = request.story, .user_id = request.user});
      return std::vector{version_of(Subject::score, request.story, story.score()),
                         version_of(Subject::karma, author.id(), author.karma())};
    });
  }

  void add_comment(const Request& request, Answers& answers) {
    answers.written = db_.transact([&](Transaction& tx) {
      auto story = tx.edit<Story>(request.story);
      story.increment_comment_count(1);
      auto comment = tx.insert(site::CommentData{
          .story_id = request.story, .author_id = request.user, .body = std::string(new_body), .score = 1});
      return std::vector{version_of(Subject::comments, request.story, story.comment_count()),
                         version_of(Subject::newest_comment, 0, comment.id())};
    });
  }

  void submit(const Request& request, Answers& answers) {
    answers.written = db_.transact([&](Transaction& tx) {
      auto story = tx.insert(site::StoryData{.author_id = request.user,
                                             .title = std::string(new_title),
                                             .url = std::string(new_url),
                                             .score = 1,
                                             .hotness = hotness_of_submission(scale_)});
      for (const int tag : {request.tag, request.tag + 1}) {
        tx.insert(site::TaggingData{.story_id = story.id(), .tag_id = tag});
      }
      return std::vector{version_of(Subject::newest_story, 0, story.id())};
    });
  }

 private:
  Database db_;
  Scale scale_;
};

}  // namespace

std::unique_ptr<Handler<Request>> open_with_attune(const Assignment& assignment, StatementCount& statements) {
  return std::make_unique<Router<AttuneSite>>(assignment, statements);
}

}  // namespace attune::bench::apps::links
