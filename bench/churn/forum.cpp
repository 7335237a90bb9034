#include "bench/churn/forum.hpp"

#include <fmt/core.h>

#include <atomic>

#include "bench/parts.hpp"

namespace attune::bench {
namespace {

Options forum_options(const World& world, CacheType cache) {
  return {.managers = {{.shards = {.unsharded = {world.url}},
                        .defaults = {.cache = cache, .cache_bytes = std::size_t{1} << 30U}}}};
}

}  // namespace

void Forum::fill(const World& world) {
  Options options = forum_options(world, CacheType::none);
  options.mode = Mode::local;  // so that the triggers come after the rows
  init(options, forum::model());
  const auto second = [&](const std::string& number) {
    return fmt::format(fmt::runtime(world.on_sqlite() ? "datetime('2020-01-01', ({}) || ' seconds')"
                                                      : "timestamp '2020-01-01' + ({}) * interval '1s'"),
                       number);
  };
  const auto raw = world.raw();
  raw->run(fmt::format("INSERT INTO member (id, name, karma) SELECT i, 'member ' || i, 0 FROM {}",
                       numbers_below(member_count, world)));
  raw->run(fmt::format(
      "INSERT INTO story (id, author_id, title, score, views) SELECT i, i % {}, 'story ' || i, i * 10, 0 FROM {}",
      member_count, numbers_below(story_count, world)));
  raw->run(fmt::format("INSERT INTO remark (id, story_id, author_id) SELECT i, {} - i / 3, i * 7 % {} FROM {}",
                       story_count - 1, member_count, numbers_below(3 * remarked_stories, world)));
  for (const auto& [key, versions] : {std::pair(long_history_key, story_count), std::pair(short_history_key, 100)}) {
    raw->run(
        fmt::format("INSERT INTO ranking (id, place, in_z, out_z) "
                    "SELECT {}, i, {}, CASE WHEN i = {} THEN '9999-12-01 23:59:00' ELSE {} END FROM {}",
                    key, second("i"), versions - 1, second("i + 1"), numbers_below(versions, world)));
  }
  init(forum_options(world, CacheType::none), forum::model());
  raw->run(world.on_sqlite() ? "ANALYZE" : "VACUUM ANALYZE");
}

Database Forum::open_database() const { return open(forum_options(*world, cache), forum::model()); }

std::string Forum::benchmark_name(const std::string& work) const {
  return fmt::format("{}/{}/{}", world->on_sqlite() ? "sqlite" : "postgres",
                     cache == CacheType::full ? "full" : "partial", work);
}

std::string Forum::line_name(const std::string& work) const {
  return fmt::format("{}, {}: {}", world->on_sqlite() ? "SQLite" : "PostgreSQL",
                     cache == CacheType::full ? "full" : "partial", work);
}

void add_view(Database& db, int story) {
  db.transact([&](Transaction& tx) {
    auto edited = tx.edit<forum::Story>(story);
    edited.set_views(edited.views() + 1);
  });
}

// Changes come in order, so it has once it tells of a later one.
void write_outside(const Forum& forum, Database& db, const std::string& statement) {
  std::atomic<bool> told = false;
  const Subscription subscription = db.subscribe<forum::Remark>([&](const ChangeEvent& /*event*/) { told = true; });
  const auto raw = forum.world->raw();
  raw->run(statement);
  raw->run("UPDATE remark SET author_id = author_id WHERE id = 0");
  await([&] { return told.load(); }, "a write was not noticed");
  db.stats();  // waits for the rest of that batch
}

std::vector<Line> declare_churn(Stage& stage) {
  const World shape{.fill_otherwise = Forum::fill};
  std::vector<Line> lines;
  for (const World* world : {&stage.on_postgres(shape), &stage.on_sqlite(shape)}) {
    for (const CacheType cache : {CacheType::partial, CacheType::full}) {
      declare_spared_reads({world, cache}, lines);
      declare_reads_after_writes({world, cache}, lines);
      declare_transfers({world, cache}, lines);
    }
    declare_request_mix(*world, lines);
    if (world->on_sqlite()) {
      declare_new_queries({world, CacheType::full}, lines);
    }
  }
  return lines;
}

}  // namespace attune::bench
