// The site on libpq, where each request is one statement. Redis keeps each page's rows under one key, so that a hit is
// one GET, and a write deletes only the pages that it changes.
#include <fmt/core.h>

#include "bench/apps/site/site.hpp"
#include "bench/apps/sql_store.hpp"

namespace attune::bench::apps::links {
namespace {

std::string page_of_stories(std::string_view order) {
  return fmt::format(R"(
    SELECT s.id, s.score, s.comment_count, s.title, s.url, u.name,
      array_to_string(ARRAY(SELECT t.name FROM tagging JOIN tag t ON t.id = tag_id
                            WHERE story_id = s.id ORDER BY tag_id), ' ')
    FROM story s JOIN users u ON u.id = s.author_id ORDER BY {} LIMIT {})",
                     order, stories_on_page);
}

void prepare_reads(const SqlStore& store) {
  store.prepare("story", R"(
    SELECT s.id, s.score, s.title, u.name, s.url, false AS is_comment
      FROM story s JOIN users u ON u.id = s.author_id WHERE s.id = $1
    UNION ALL
    SELECT c.id, c.score, c.body, u.name, '', true
      FROM comment c JOIN users u ON u.id = c.author_id WHERE c.story_id = $1
    ORDER BY is_comment, score DESC, id)");
  store.prepare("top_stories", page_of_stories("s.hotness DESC, s.id DESC"));
  store.prepare("newest_stories", page_of_stories("s.id DESC"));
  store.prepare("user", R"(
    SELECT karma, name, (SELECT count(*) FROM story WHERE author_id = $1),
      (SELECT count(*) FROM comment WHERE author_id = $1)
    FROM users WHERE id = $1)");
  store.prepare("newest_comments", fmt::format(R"(
    SELECT c.id, c.score, c.body, u.name, s.title
    FROM comment c JOIN users u ON u.id = c.author_id JOIN story s ON s.id = c.story_id
    ORDER BY c.id DESC LIMIT {})",
                                               comments_on_page));
}

// For Redis, each write ends with two columns that say whether its story `s` is among the top and the newest.
void prepare_writes(const SqlStore& store) {
  const std::string listings = fmt::format(R"(,
    s.hotness >= (SELECT hotness FROM story ORDER BY hotness DESC OFFSET {0} LIMIT 1),
    s.id >= (SELECT id FROM story ORDER BY id DESC OFFSET {0} LIMIT 1))",
                                           stories_on_page - 1);
  const std::string for_redis = store.has_redis() ? listings : "";
  store.prepare("vote", fmt::format(R"(
    WITH s AS (UPDATE story SET score = score + 1, hotness = hotness + 1 WHERE id = $1
               RETURNING id, author_id, score, hotness),
      v AS (INSERT INTO vote (story_id, user_id) VALUES ($1, $2))
    UPDATE users u SET karma = karma + 1 FROM s WHERE u.id = s.author_id RETURNING s.score, u.id, u.karma {})",
                                    for_redis));
  store.prepare("comment", fmt::format(R"(
    WITH c AS (INSERT INTO comment (story_id, author_id, body, score) VALUES ($1, $2, $3, 1) RETURNING id)
    UPDATE story s SET comment_count = comment_count + 1 FROM c WHERE s.id = $1 RETURNING s.comment_count, c.id {})",
                                       for_redis));
  store.prepare("submit", fmt::format(R"(
    WITH s AS (INSERT INTO story (author_id, title, url, score, hotness, comment_count) VALUES ($1, $2, $3, 1, $4, 0)
               RETURNING id, hotness),
      t AS (INSERT INTO tagging SELECT id, unnest(ARRAY[$5::int, $6::int]) FROM s)
    SELECT s.id {} FROM s)",
                                      for_redis));
}

void show_stories(const SqlRows& rows, Answers& answers) {
  for (std::size_t row = 0; row < rows.size(); ++row) {
    show_story(answers, rows.number(row, 0), rows.number(row, 1), rows.number(row, 2), rows.text(row, 3),
               rows.text(row, 4), rows.text(row, 5));
    for (std::string_view tags = rows.text(row, 6); !tags.empty();) {
      const std::string_view tag = tags.substr(0, tags.find(' '));
      answers.show(tag);
      tags.remove_prefix(std::min(tag.size() + 1, tags.size()));
    }
  }
}

class SqlSite {
 public:
  SqlSite(const Assignment& assignment, StatementCount& statements)
      : store_(assignment, statements), scale_(assignment.scale) {
    prepare_reads(store_);
    prepare_writes(store_);
  }

  void story_page(int id, Answers& answers) {
    const SqlRows rows = store_.read("story", id);
    show_story(answers, id, rows.number(0, 1), static_cast<int>(rows.size()) - 1, rows.text(0, 2), rows.text(0, 4),
               rows.text(0, 3));
    for (std::size_t row = 1; row < rows.size(); ++row) {
      answers.show(rows.number(row, 0), rows.number(row, 1), rows.text(row, 2), rows.text(row, 3));
    }
  }

  void top_stories(Answers& answers) { show_stories(store_.read("top_stories"), answers); }

  void newest_stories(Answers& answers) {
    const SqlRows rows = store_.read("newest_stories");
    show_stories(rows, answers);
    answers.seen.push_back(version_of(Subject::newest_story, 0, rows.number(0, 0)));
  }

  void user_page(int id, Answers& answers) {
    const SqlRows rows = store_.read("user", id);
    rows.show_all(answers);
    answers.seen.push_back(version_of(Subject::karma, id, rows.number(0, 0)));
  }

  void newest_comments(Answers& answers) {
    const SqlRows rows = store_.read("newest_comments");
    rows.show_all(answers);
    answers.seen.push_back(version_of(Subject::newest_comment, 0, rows.number(0, 0)));
  }

  void vote(const Request& request, Answers& answers) {
    const SqlRows rows = store_.run("vote", request.story, request.user);
    const int author = rows.number(0, 1);
    answers.written = {version_of(Subject::score, request.story, rows.number(0, 0)),
                       version_of(Subject::karma, author, rows.number(0, 2))};
    forget_pages({SqlStore::key_of("story", request.story), SqlStore::key_of("user", author)}, rows, 3);
  }

  void add_comment(const Request& request, Answers& answers) {
    const SqlRows rows = store_.run("comment", request.story, request.user, new_body);
    answers.written = {version_of(Subject::comments, request.story, rows.number(0, 0)),
                       version_of(Subject::newest_comment, 0, rows.number(0, 1))};
    forget_pages({SqlStore::key_of("story", request.story), SqlStore::key_of("user", request.user), "newest_comments"},
                 rows, 2);
  }

  void submit(const Request& request, Answers& answers) {
    const SqlRows rows = store_.run("submit", request.user, new_title, new_url, hotness_of_submission(scale_),
                                    request.tag, request.tag + 1);
    answers.written = {version_of(Subject::newest_story, 0, rows.number(0, 0))};
    forget_pages({SqlStore::key_of("user", request.user)}, rows, 1);
  }

 private:
  // These pages, and the lists that have the story.
  void forget_pages(std::vector<std::string> keys, const SqlRows& written, std::size_t listings_column) {
    if (!store_.has_redis()) {
      return;
    }
    if (written.number(0, listings_column) != 0) {
      keys.emplace_back("top_stories");
    }
    if (written.number(0, listings_column + 1) != 0) {
      keys.emplace_back("newest_stories");
    }
    store_.forget(keys);
  }

  SqlStore store_;
  Scale scale_;
};

}  // namespace

std::unique_ptr<Handler<Request>> open_with_sql(const Assignment& assignment, StatementCount& statements) {
  return std::make_unique<Router<SqlSite>>(assignment, statements);
}

}  // namespace attune::bench::apps::links
