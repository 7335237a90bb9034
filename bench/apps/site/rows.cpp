// The site's first rows. Newer stories have more votes and comments, and users with lower keys write more.
#include <fmt/core.h>

#include "bench/apps/site/site.hpp"

namespace attune::bench::apps::links {

void add_rows(RawDatabase& raw, Scale scale) {
  raw.run(fmt::format(R"(
    SELECT setseed(0);
    INSERT INTO users SELECT i, 'user_' || i, 0 FROM generate_series(1, {users}) i;
    INSERT INTO tag SELECT i, 'tag' || i FROM generate_series(1, {tags}) i;

    CREATE TEMPORARY TABLE placed AS
      SELECT i, {stories} - floor({stories} * power(1 - i / {comments}::float8, 1.5))::int AS story_id
      FROM generate_series(1, {comments}) i;

    INSERT INTO story (author_id, title, url, score, hotness, comment_count)
      SELECT 1 + floor({users} * power(random(), 2)), 'The story about ' || md5(i::text),
        'https://example.org/articles/' || md5(i::text), score, i + score, coalesce(comments, 0)
      FROM (SELECT i, 1 + floor(300 / sqrt({stories} + 1 - i)) AS score FROM generate_series(1, {stories}) i) scored
        LEFT JOIN (SELECT story_id, count(*) AS comments FROM placed GROUP BY story_id) counted ON story_id = i
      ORDER BY i;

    INSERT INTO comment (story_id, author_id, body, score)
      SELECT story_id, 1 + floor({users} * power(random(), 2)), repeat(md5(i::text), 1 + i % 11), floor(20 * random())
      FROM placed ORDER BY i;

    INSERT INTO tagging SELECT id, 1 + (id * 7 + n * 11) % {tags} FROM story, generate_series(0, id % 3) n;
    DROP TABLE placed)",
                      fmt::arg("users", scale.of(user_count)), fmt::arg("stories", scale.of(story_count)),
                      fmt::arg("comments", scale.of(comment_count)), fmt::arg("tags", tag_count)));
}

}  // namespace attune::bench::apps::links
